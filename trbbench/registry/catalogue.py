"""Catalogues: TOML files that list, select, include and vary problems."""

import fnmatch
import os
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from trbbench.inputs import (
    InputError,
    check_table,
    check_version,
    choose,
    data_dir,
    located,
    read_toml,
)
from trbbench.registry import providers, rows
from trbbench.registry.functions import Portable
from trbbench.registry.problem import MAX_N, Problem
from trbbench.registry.variants import apply_variants

FORMAT_VERSION = 1
MAX_PROBLEMS = 10_000
MAX_VARIABLES = 5_000_000  # over all problems, which bounds the memory of a suite
MAX_INCLUDES = 100

_KINDS = ("any", "unconstrained", "bounded", "constrained")  # "any" is the two that follow it
_KEYS: dict[str, Any] = {
    "version": int,
    "name": str,
    "description": str,
    "include": str | list[str],
    "defaults": dict,
    "problem": list[dict],
    "select": list[dict],
    "variant": list[dict],
}
_SELECT_KEYS: dict[str, Any] = {
    "provider": str,
    "kind": str,
    "min_n": int,
    "max_n": int,
    "exclude": list[str],
    **rows.RUN_KEYS,
}


def list_suites() -> dict[str, str]:
    """The built-in suites' names and descriptions. It loads no problem."""
    return {name: read_toml(path)["description"] for name, path in _built_in().items()}


def load_suite(
    name_or_path: str | os.PathLike[str],
    base_dir: str | os.PathLike[str] | None = None,
    *,
    own_defaults: bool | None = None,
) -> list[Problem]:
    """The problems of a built-in suite, or of a catalogue whose path is relative to `base_dir`.

        for problem in load_suite("nist"):
            print(problem.id, problem.fun(problem.x0), problem.f_star)

    `trbbench list suites` names the built-in ones. A catalogue is a TOML file of problems, and
    `trbbench init` writes an example. `own_defaults`, if given, says for every problem whether
    solvers choose their own step lengths and tolerances.
    """
    overrides = {} if own_defaults is None else {"own_defaults": own_defaults}
    return _Loader(overrides).load(_find(name_or_path, Path(base_dir or ".")))


def prepare(problems: Iterable[Problem]) -> None:
    """Fill the compilers' caches one problem at a time, so that workers only read them."""
    for problem in problems:
        if isinstance(problem.fun, Portable):
            try:
                problem.fun.prepare(problem.x0)
            except (InputError, IndexError, TypeError, ValueError) as error:
                raise InputError(f"{problem.id}: cannot evaluate its objective: {error}") from error


def _built_in() -> dict[str, Path]:
    folders = data_dir("problems"), data_dir("configs") / "suites"
    return {path.stem: path for folder in folders for path in sorted(folder.glob("*.toml"))}


def _find(name_or_path: str | os.PathLike[str], folder: Path) -> Path:
    text = os.fspath(name_or_path).strip().replace("\\", "/")
    path = folder / os.path.expanduser(text)
    if "/" in text or text.lower().endswith(".toml"):
        return path
    suites = _built_in()
    try:
        return suites[choose(text, suites, "suite")]
    except InputError:
        if os.path.isfile(path):
            return path
        raise


class _Loader:
    """Reads a catalogue and those that it includes, within limits that hold for them all."""

    def __init__(self, overrides: dict[str, Any]) -> None:
        self.overrides = overrides
        self.reading: list[str] = []
        self.includes = self.problems = self.variables = 0

    def load(self, path: Path) -> list[Problem]:
        table = read_toml(path)
        check_version(table, FORMAT_VERSION, path)
        table = check_table(table, _KEYS, path)
        with located(path):
            if os.path.realpath(path) in self.reading:
                raise InputError("this catalogue includes itself")
            self.reading.append(os.path.realpath(path))
            prefix = rows.check_name(table.get("name", path.stem))
            reader = rows.RowReader(prefix, path.absolute().parent, self.overrides)
            problems = [*self._included(table, path.parent), *self._listed(table, reader)]
            self.reading.pop()
            if not problems:
                raise InputError("there is no problem in it; add a [[problem]] table")
            _check_unique(problems)
            return apply_variants(problems, table.get("variant", []))

    def _included(self, table: dict[str, Any], folder: Path) -> Iterator[Problem]:
        names = table.get("include", [])
        for name in [names] if isinstance(names, str) else names:
            self.includes += 1
            with located("key 'include'"):
                if self.includes > MAX_INCLUDES:
                    raise InputError(f"more than the limit of {MAX_INCLUDES} included files")
                problems = self.load(_find(name, folder))
            # With a name of its own, a catalogue can stand beside the one that it varies.
            prefix = f"{table['name']}/" if "name" in table else ""
            yield from (replace(problem, id=prefix + problem.id) for problem in problems)

    def _listed(self, table: dict[str, Any], reader: rows.RowReader) -> Iterator[Problem]:
        defaults = check_table(table.get("defaults", {}), rows.KEYS, "[defaults]")
        self._count(problems=len(table.get("problem", [])))
        for number, written in enumerate(table.get("problem", []), 1):
            where = f"problem {number}"
            row = defaults | check_table(written, rows.KEYS, where)
            with located(f"{where} ({row['name'][:60]})" if "name" in row else where):
                problem = reader.problem(row)
            self._count(variables=problem.n)
            yield problem
        limits = {key: value for key, value in defaults.items() if key in rows.RUN_KEYS}
        for number, written in enumerate(table.get("select", []), 1):
            query = limits | check_table(written, _SELECT_KEYS, f"select {number}", ["provider"])
            with located(f"select {number}"):
                yield from self._selected(query, reader)

    def _selected(self, query: dict[str, Any], reader: rows.RowReader) -> Iterator[Problem]:
        kind = choose(query.pop("kind", "any"), _KINDS, "kind")
        sizes = range(query.pop("min_n", 1), min(query.pop("max_n", 20), MAX_N) + 1)
        excluded = [pattern.strip().upper() for pattern in query.pop("exclude", [])]
        matches = 0
        for name in providers.get(query["provider"]).candidates(kind, sizes):
            if any(fnmatch.fnmatchcase(name.upper(), pattern) for pattern in excluded):
                continue
            with located(name):
                problem = reader.problem({**query, "objective": name}, fit_radius=True)
            # An index counts fixed variables, and its kind is not always right.
            if problem.n in sizes and kind in ("any", _kind(problem)):
                self._count(problems=1, variables=problem.n)
                matches += 1
                yield problem
        if not matches:
            raise InputError("no problem matches")

    def _count(self, problems: int = 0, variables: int = 0) -> None:
        self.problems += problems
        self.variables += variables
        if self.problems > MAX_PROBLEMS:
            raise InputError(f"more than the limit of {MAX_PROBLEMS} problems")
        if self.variables > MAX_VARIABLES:
            raise InputError(f"more than the limit of {MAX_VARIABLES} variables over all problems")


def _kind(problem: Problem) -> str:
    if problem.constraints:
        return "constrained"
    return "bounded" if problem.bounded else "unconstrained"


def _check_unique(problems: list[Problem]) -> None:
    seen = set()
    for problem in problems:
        if problem.id.casefold() in seen:
            raise InputError(f"two problems have the id {problem.id!r}; give one another 'name'")
        seen.add(problem.id.casefold())
