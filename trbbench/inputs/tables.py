"""Checks of a TOML table's keys and types."""

from collections.abc import Iterable, Mapping
from types import UnionType
from typing import Any, get_args, get_origin

from trbbench.inputs.names import InputError, choose, located, shown

_WORDS = {
    str: ("text", "texts"),
    int: ("a whole number", "whole numbers"),
    float: ("a number", "numbers"),
    bool: ("true or false", "booleans"),
    dict: ("a table", "tables"),
    list: ("a list", "lists"),
}


def check_table(
    table: object, types: Mapping[str, Any], where: object, required: Iterable[str] = ()
) -> dict[str, Any]:
    """Return `table` with its keys spelt as in `types`, or raise an error that starts `where`.

    A type is str, int, float, bool, dict, list, object, `list[T]` or a union of these. A whole
    number passes as a float, and a boolean as neither. Text loses its outer spaces.
    """
    with located(where):
        if not isinstance(table, Mapping):
            raise InputError(f"expected a table, not {shown(table)}")
        checked: dict[str, Any] = {}
        for written, value in table.items():
            key = choose(str(written), types, "key")
            if key in checked:
                raise InputError(f"key {key!r} is given twice")
            if not _fits(value, types[key]):
                raise InputError(f"key {key!r} must be {_describe(types[key])}, not {shown(value)}")
            checked[key] = value.strip() if isinstance(value, str) else value
        for key in required:
            if key not in checked:
                raise InputError(f"key {key!r} is missing")
        return checked


def check_version(table: Mapping[str, Any], supported: int, where: object) -> None:
    """Refuse a file of a newer format. Call it first, since such a file may have new keys."""
    written = {key: value for key, value in table.items() if key.strip().lower() == "version"}
    version = check_table(written, {"version": int}, where).get("version", 1)
    if version < 1:
        raise InputError(f"{where}: key 'version' must be at least 1, not {version}")
    if version > supported:
        raise InputError(
            f"{where}: format version {version} is newer than this trbbench reads "
            f"(up to {supported}); upgrade trbbench"
        )


def _fits(value: object, kind: Any) -> bool:
    if isinstance(kind, UnionType):
        return any(_fits(value, member) for member in get_args(kind))
    if get_origin(kind) is list:
        (member,) = get_args(kind)
        return isinstance(value, list | tuple) and all(_fits(item, member) for item in value)
    if kind in (int, float):
        if isinstance(value, int):  # TOML's integers have 64 bits; tomllib does not check
            return not isinstance(value, bool) and abs(value) < 2**63
        return isinstance(value, kind)
    return isinstance(value, kind)


def _describe(kind: Any) -> str:
    if isinstance(kind, UnionType):
        return " or ".join(_describe(member) for member in get_args(kind))
    if get_origin(kind) is list:
        members = get_args(get_args(kind)[0]) or get_args(kind)
        return "a list of " + " or ".join(_WORDS.get(m, ("", "values"))[1] for m in members)
    return _WORDS[kind][0] if kind in _WORDS else str(kind.__name__)
