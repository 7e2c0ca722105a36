"""The keys of an experiment, from its file and from flags or arguments."""

import math
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from trbbench.inputs import InputError, check_table, check_version, located, read_toml
from trbbench.registry.budget import evaluations
from trbbench.store.feasibility import checked_tolerance

FORMAT_VERSION = 1
MAX_JOBS = 1024

KEYS: dict[str, Any] = {
    "version": int,
    "description": str,
    "suite": str | list[str],
    "problems": str | list[str],
    "min_n": int,
    "max_n": int,
    "maxfev": int | str,
    "variant": list[dict],
    "solvers": str | list[str | dict],
    "solver": list[dict],
    "own_defaults": bool,
    "repeats": int,
    "timeout": float,
    "jobs": int,
    "scheduler": str,
    "out": str,
    "feasibility": float,
    "tau": float | str | list[float],
    "baseline": str,
}
# A caller in Python may also give problems and functions themselves.
ARGUMENTS = KEYS | {"suite": object, "solvers": object}


class Choices:
    """The keys of an experiment file, overridden by those given directly."""

    def __init__(self, config: str | os.PathLike[str] | None, given: Mapping[str, Any]) -> None:
        self.config = None if config is None else Path(config).expanduser()
        self._given = _checked(
            {k: v for k, v in given.items() if v is not None}, ARGUMENTS, "option"
        )
        self._values = dict(self._given)
        if self.config is not None:
            table = read_toml(self.config)
            check_version(table, FORMAT_VERSION, self.config)
            table = _checked(table, KEYS, self.config)
            if "solver" in table:
                table["solvers"] = [*listed(table.get("solvers", [])), *table["solver"]]
            self._values = table | self._given

    def get(self, key: str, default: Any = None) -> Any:
        return self._values.get(key, default)

    def require(self, key: str) -> list[Any]:
        if values := listed(self.get(key, [])):
            return values
        if self.config is None:
            raise InputError(f"--{key} is missing or empty; give it, or --config FILE")
        raise InputError(f"{self.where(key)} is missing or empty")

    def folder(self, key: str) -> Path:
        """What the key's paths are relative to."""
        return Path() if key in self._given or self.config is None else self.config.parent

    def where(self, key: str) -> str:
        if key in self._given or self.config is None:
            return "--" + key.replace("_", "-")
        return f"{self.config}: key {key!r}"


def listed(value: Any) -> list[Any]:
    """Text is a list with commas, but for those in brackets or in the path of one file."""
    if isinstance(value, str):
        file, _, function = value.rpartition(":")
        if os.path.isfile(value) or (os.path.isfile(file) and "," not in function):
            return [value]
        parts = [""]
        for piece in value.split(","):
            in_brackets = parts[-1].count("[") > parts[-1].count("]")
            parts[-1:] = [f"{parts[-1]},{piece}"] if in_brackets else [parts[-1], piece]
        return [part.strip() for part in parts if part.strip()]
    if isinstance(value, Iterable) and not isinstance(value, Mapping):
        return list(value)
    return [value]


def _checked(table: Mapping[str, Any], keys: Mapping[str, Any], where: object) -> dict[str, Any]:
    table = check_table(table, keys, where)
    for key in ("min_n", "max_n", "repeats", "timeout", "jobs"):
        if not 0 < table.get(key, 1) < math.inf:
            raise InputError(f"{where}: key {key!r} must be positive and finite, not {table[key]}")
    with located(where):
        evaluations(table.get("maxfev", 1), 1)
        checked_tolerance(table.get("feasibility", 0))
    if table.get("jobs", 1) > MAX_JOBS:
        raise InputError(f"{where}: key 'jobs' is over the limit of {MAX_JOBS}")
    for key in ("out", "scheduler"):
        if table.get(key) == "":
            raise InputError(f"{where}: key {key!r} is empty")
    return table
