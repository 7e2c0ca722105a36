"""The little that we read from, and change in, a SIF file."""

import re
from pathlib import Path
from typing import NamedTuple

from trbbench.inputs import InputError, choose

# "SUR2-AN-2-0" is: a sum of squares, unconstrained, ..., n = 2 (or V for variable), m = 0.
_CLASSIFICATION = re.compile(rb"(?im)^\*\s*classification\s+(\w)(\w)\w\d-\w\w-(\w+)")
# A line that sets a parameter has fixed columns: 2-3 the type, 5-14 the name, 25-36 the value.
_PARAMETER = re.compile(r"(?m)^( ([IR])E (.{10}).{10}).{12}(?=.*\$-PARAMETER)")
_VALUE_WIDTH = 12


class Classification(NamedTuple):
    objective: str
    constraints: str
    n: str


def classification(path: Path) -> Classification | None:
    with path.open("rb") as file:
        match = _CLASSIFICATION.search(file.read(2**15))
    return Classification(*(part.decode().upper() for part in match.groups())) if match else None


def with_parameters(text: str, params: dict[str, float]) -> str:
    """The file with other values for its parameters.

    The decoder's own `-param` option depends on their order: on EXPLIN2 it needs M before N
    for values that the file lists, and N before M for others.
    """
    known = {match[3].strip() for match in _PARAMETER.finditer(text)}
    given = {choose(key, sorted(known), "SIF parameter"): value for key, value in params.items()}

    def rewritten(match: re.Match[str]) -> str:
        key = match[3].strip()
        if key not in given:
            return match[0]
        if match[2] == "I" and not float(given[key]).is_integer():
            raise InputError(f"SIF parameter {key} must be a whole number, not {given[key]}")
        value = str(int(given[key]) if match[2] == "I" else float(given[key])).upper()
        if len(value) > _VALUE_WIDTH:
            raise InputError(f"SIF parameter {key} = {value} exceeds {_VALUE_WIDTH} characters")
        return match[1] + value.ljust(_VALUE_WIDTH)

    return _PARAMETER.sub(rewritten, text)
