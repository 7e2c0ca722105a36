"""Ties a run to its checkpoint: what identifies it, and what may be overwritten."""

import os
from dataclasses import asdict
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np

from ..problem.options import LIMITS, RHO_END
from ..problem.setup import Setup
from . import checkpoint
from .checkpoint import CheckpointError, Contents, Journal
from .ledger import Ledger

# Spelling out one of these defaults does not make another problem.
_DEFAULTS = {"rho_end": RHO_END, "reading": "relative"}


def _path(path: str | os.PathLike[str]) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"a checkpoint is named by a path, not by {path!r}")
    return Path(path).expanduser().resolve()  # the objective may change the working folder


def open_saved(path: str | os.PathLike[str]) -> tuple[dict[str, Any], Contents]:
    """The arguments of the `Optimizer` that wrote a checkpoint, and the file's contents.

    They lack the warm start, which is in the contents, and the user's functions.
    """
    contents = checkpoint.read(_path(path))
    arguments = dict(contents.header)
    del arguments["given"]
    arguments["bounds"] = [tuple(pair) for pair in arguments["bounds"]]
    arguments["residuals"] = "loss" in arguments
    arguments["constraints"] = [
        SimpleNamespace(lb=each["lb"], ub=each["ub"], fun=None)
        if each["A"] is None
        else SimpleNamespace(**each | {"A": np.reshape(each["A"], (-1, len(arguments["x0"])))})
        for each in arguments.get("constraints", ())
    ]
    names = arguments.pop("names", ())
    if arguments.pop("as_dict", False):
        arguments["x0"] = dict(zip(names, arguments["x0"], strict=True))
    return arguments, contents


class Archive:
    def __init__(self, setup: Setup, ledger: Ledger) -> None:
        self._setup, self._ledger = setup, ledger
        self._journals: dict[Path, Journal] = {}
        self._attached: Path | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return Archive, (self._setup, self._ledger)  # a copy has written no file yet

    def attach(self, path: str | os.PathLike[str]) -> None:
        """Resume from this file if it exists, and make it the one that `keep` extends."""
        self._attached = _path(path)
        if self._attached.exists():
            self.resume(path, checkpoint.read(self._attached))
        self._save(self._attached, sync=True)

    def keep(self, sync: bool = False) -> None:
        if self._attached is not None:
            self._save(self._attached, sync)

    def load(self, path: str | os.PathLike[str], contents: Contents) -> None:
        """Take the file's warm start into an empty ledger, and resume."""
        self._check_same_header(_path(path), contents, ignored=("given",))
        self._take_sizes(contents)
        for k in range(contents.header["given"]):
            x = contents.xs[k]
            may_win = bool(self._setup.space.contains(x[None])[0])
            self._ledger.give(x, float(contents.fs[k]), contents.rows[k], may_win)
        self.resume(path, contents)

    def resume(self, path: str | os.PathLike[str], contents: Contents) -> None:
        """Take the file's evaluations into a ledger that has none of its own yet."""
        path, ledger = _path(path), self._ledger
        self._check_same_problem(path, contents)
        self._take_sizes(contents)
        for k in range(ledger.given, len(contents.fs)):
            ledger.add(contents.xs[k], float(contents.fs[k]), contents.rows[k])
        ledger.restart = contents.restart
        if contents.header == self._header() and path.stat().st_size == contents.size:
            self._journals[path] = Journal(path, len(contents.fs), contents.size)

    def save(self, path: str | os.PathLike[str], overwrite: bool) -> None:
        self._save(_path(path), sync=True, overwrite=overwrite)

    def _save(self, path: Path, sync: bool, overwrite: bool = False) -> None:
        journal = self._journals.pop(path, None)  # an interrupted append is followed by a rewrite
        if journal is not None and journal.is_ours():
            journal.extend(self._ledger, sync)
        else:
            if not overwrite and path.exists() and path.stat().st_size > 0:
                contents = checkpoint.read(path)
                self._check_same_problem(path, contents)
                if not self._begins_with(contents, len(contents.fs)):
                    raise CheckpointError(
                        f"checkpoint {path} holds evaluations that this run lacks; another run "
                        "has written to it"
                    )
            journal = Journal.create(path, self._header(), self._ledger)
        self._journals[path] = journal

    def _take_sizes(self, contents: Contents) -> None:
        if self._ledger.layout is not None and contents.sizes:
            self._ledger.layout.settle(contents.sizes)

    def _header(self) -> dict[str, Any]:
        setup, space = self._setup, self._setup.space
        x0 = space.x0 if setup.unprojected is None else setup.unprojected
        bounds = np.column_stack([space.lower, space.upper]).tolist()
        header = {"x0": x0.tolist(), "bounds": bounds, "given": self._ledger.given}
        if setup.names.labels:
            header |= {"names": list(setup.names.labels), "as_dict": setup.names.as_dict}
        if setup.loss is not None:
            header |= {"loss": setup.loss.name, "f_scale": setup.loss.f_scale}
        if setup.constraints:
            header["constraints"] = [each.describe() for each in setup.constraints]
        return header | asdict(setup.options)

    def _check_same_problem(self, path: Path, contents: Contents) -> None:
        self._check_same_header(path, contents)
        if not self._begins_with(contents, self._ledger.given):
            raise CheckpointError(f"checkpoint {path} is from another problem: warm_start differs")

    def _check_same_header(
        self, path: Path, contents: Contents, ignored: tuple[str, ...] = ()
    ) -> None:
        ours, theirs = (
            _DEFAULTS | {k: value for k, value in header.items() if value is not None}
            for header in (self._header(), contents.header)
        )
        ignored += (*LIMITS, "as_dict", *(() if "names" in ours.keys() & theirs else ["names"]))
        for key in ("x0", *ours, *theirs):
            if key not in ignored and ours.get(key) != theirs.get(key):
                name = "warm_start" if key == "given" else key
                raise CheckpointError(f"checkpoint {path} is from another problem: {name} differs")

    def _begins_with(self, contents: Contents, count: int) -> bool:
        ledger = self._ledger
        return np.array_equal(ledger.fs[:count], contents.fs[:count], equal_nan=True) and all(
            np.array_equal(ledger.xs[k], contents.xs[k])
            and np.array_equal(ledger.row(k), contents.rows[k])  # type: ignore[arg-type]
            for k in range(count)
        )
