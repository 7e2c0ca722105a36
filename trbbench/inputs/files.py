"""The one place that reads TOML files, and where the built-in ones are."""

import codecs
import os
import re
import tomllib
from pathlib import Path
from typing import Any

from trbbench.inputs.names import InputError, located, shown

MAX_FILE_BYTES = 8 * 2**20
MAX_KEY_PARTS = 16
MAX_KEY_DOTS = 100_000  # in all the keys of a file

_PART = r"""[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+"""
_DEEP_KEY = re.compile(rf"(?m)(?:^|[\[{{,])(?:{_PART}\.){{{MAX_KEY_PARTS}}}")
_DOTTED_KEY = re.compile(rf"(?m)(?:^|[\[{{,])(?:{_PART}\.)++{_PART}[=\]]")

# UTF-32 comes first, because its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def data_dir(name: str) -> Path:
    """The built-in folder "problems" or "configs", in a wheel or in a checkout."""
    package = Path(__file__).resolve().parent.parent
    installed = package / "data" / name
    return installed if installed.is_dir() else package.parent / name


def read_toml(path: str | os.PathLike[str]) -> dict[str, Any]:
    """Parse a TOML file saved as UTF-8, UTF-16 or UTF-32, with any kind of line ending."""
    with located(path):
        text = _decode(_read(Path(path))).replace("\r\n", "\n").replace("\r", "\n")
        _check_dotted_keys(text)
        try:
            return tomllib.loads(text)
        except RecursionError:
            raise InputError("arrays or tables are nested too deeply") from None
        except ValueError as error:
            raise InputError(f"not valid TOML: {error}{_quoted_line(text, error)}") from None


def _check_dotted_keys(text: str) -> None:
    """The parser's memory grows with the square of a key's parts."""
    if deep := _DEEP_KEY.search(text):
        line = text.count("\n", 0, deep.end()) + 1
        raise InputError(f"line {line} has a key of more than the limit of {MAX_KEY_PARTS} parts")
    if sum(key[0].count(".") for key in _DOTTED_KEY.finditer(text)) > MAX_KEY_DOTS:
        raise InputError(f"its keys have more than the limit of {MAX_KEY_DOTS} dots")


def _quoted_line(text: str, error: ValueError) -> str:
    """The line at fault, with what an editor hides, such as a no-break space, spelt out."""
    place = re.search(r"at line (\d+)", str(error))
    return ": " + shown(text.split("\n")[int(place[1]) - 1]) if place else ""


def _read(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read: {getattr(error, 'strerror', error)}") from None
    if len(data) > MAX_FILE_BYTES:
        raise InputError(f"larger than the limit of {MAX_FILE_BYTES // 2**20} MiB")
    return data


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # TOML starts with an ASCII character, so a zero byte beside it is UTF-16 without its mark.
    if data[:1] == b"\0":
        return "utf-16-be"
    return "utf-16-le" if data[1:2] == b"\0" else "utf-8"


def _decode(data: bytes) -> str:
    encoding = _encoding(data)
    try:
        return data.decode(encoding).lstrip("\ufeff")
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        raise InputError(
            f"line {line} is not valid {encoding.upper()} (byte {data[error.start]:#04x}); "
            "save the file as UTF-8"
        ) from None
