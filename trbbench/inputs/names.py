"""The error for bad input, and forgiving look-up of names."""

import difflib
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

_MOST_LISTED = 32
_LONGEST_SHOWN = 80
_NEAR = 0.65  # the least likeness of a suggestion; two swapped letters of three give 0.67


class InputError(ValueError):
    """A fault in what the user gave. The command line prints it and exits with status 2."""


@contextmanager
def located(where: object) -> Iterator[None]:
    """Put a file or a key in front of any InputError raised inside the block."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{where}: {error}") from error.__cause__


def shown(value: object) -> str:
    """A value as it appears in a message: quoted, and cut short if it is long."""
    text = repr(value)
    return text if len(text) <= _LONGEST_SHOWN else text[: _LONGEST_SHOWN - 3] + "..."


def plain(name: str) -> str:
    return unicodedata.normalize("NFKC", name).strip().casefold().replace("_", "-")


def choose(name: str, valid: Iterable[str], what: str) -> str:
    """The member of `valid` that `name` means, whatever its case, outer spaces and `_` or `-`."""
    names = list(valid)
    if name.strip() in names:
        return name.strip()
    by_plain = {plain(candidate): candidate for candidate in names}
    if plain(name) in by_plain:
        return by_plain[plain(name)]
    message = f"unknown {what} {shown(name)}"
    for nearest in difflib.get_close_matches(plain(name)[:_LONGEST_SHOWN], by_plain, 1, _NEAR):
        message += f"; did you mean {by_plain[nearest]!r}?"
    if 1 < len(names) <= _MOST_LISTED:
        message += f" (valid: {', '.join(names)})"
    raise InputError(message)
