"""A solver in one word, as on the command line: `nelder-mead[rho_beg=0.1]+restarts`."""

import re
import tomllib
from typing import Any

from trbbench.inputs.names import InputError, shown

RESTARTS = "+restarts"
# A file's path may have brackets too, but a function's name follows those.
_BRACKETS = re.compile(r"(?P<name>.*?\.py\s*:[^\[]+|[^\[]+)\[(?P<options>.*)\]", re.IGNORECASE)
_OPTION = re.compile(r"""([\w-]+)\s*=\s*("[^"]*"|'[^']*'|\[[^\]]*\]|[^\s,=]+)(?:[\s,]+|$)""")


def spelt_out(text: str) -> tuple[str, dict[str, Any], str, bool]:
    """The name, the options, those as a label has them, and whether the solver restarts."""
    restarts = text.lower().endswith(RESTARTS)
    text = text[: -len(RESTARTS)].strip() if restarts else text
    if not (found := _BRACKETS.fullmatch(text)):
        return text, {}, "", restarts
    written = found["options"].strip()
    pairs = _OPTION.findall(written)
    if _OPTION.sub("", written) or len(dict(pairs)) < len(pairs):
        raise InputError(
            f"cannot read the options in {shown(text)}: give each once, as in "
            "'nelder-mead[rho_beg=0.1 adaptive=true]'"
        )
    label = " ".join(map("=".join, pairs))
    options = {key: _value(value) for key, value in pairs}
    return found["name"].strip(), options, label and f"[{label}]", restarts


def _value(text: str) -> Any:
    """As TOML reads it, or as Python spells numbers and booleans. Any other word is text."""
    if text.lower() in ("true", "false"):
        return text.lower() == "true"
    for read in (lambda word: tomllib.loads(f"value = {word}")["value"], float):
        try:
            return read(text)
        except ValueError:
            continue
    return text
