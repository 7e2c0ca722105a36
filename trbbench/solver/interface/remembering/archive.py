"""Ties a run to its checkpoint: what identifies it, and what may be overwritten."""

import os
from dataclasses import asdict
from pathlib import Path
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
    """The arguments of the `Optimizer` that wrote a checkpoint, and the file's contents."""
    contents = checkpoint.read(_path(path))
    arguments = dict(contents.header)
    given = arguments.pop("given")
    arguments["bounds"] = [tuple(pair) for pair in arguments["bounds"]]
    arguments["warm_start"] = zip(contents.xs[:given], contents.fs[:given], strict=True)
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

    def resume(self, path: str | os.PathLike[str], contents: Contents) -> None:
        """Take the file's evaluations into a ledger that has none of its own yet."""
        path, ledger = _path(path), self._ledger
        self._check_same_problem(path, contents)
        for x, f in zip(contents.xs[ledger.given :], contents.fs[ledger.given :], strict=True):
            ledger.add(x, float(f))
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

    def _header(self) -> dict[str, Any]:
        space = self._setup.space
        bounds = np.column_stack([space.lower, space.upper]).tolist()
        problem = {"x0": space.x0.tolist(), "bounds": bounds, "given": self._ledger.given}
        return problem | asdict(self._setup.options)

    def _check_same_problem(self, path: Path, contents: Contents) -> None:
        ours, theirs = (
            _DEFAULTS | {k: value for k, value in header.items() if value is not None}
            for header in (self._header(), contents.header)
        )
        names = [k for k in ("x0", *ours, *theirs) if k not in LIMITS]
        differing = [k for k in names if ours.get(k) != theirs.get(k)]
        if differing or not self._begins_with(contents, self._ledger.given):
            name = differing[0] if differing and differing[0] != "given" else "warm_start"
            raise CheckpointError(f"checkpoint {path} is from another problem: {name} differs")

    def _begins_with(self, contents: Contents, count: int) -> bool:
        xs, fs = self._ledger.arrays(contents.xs.shape[1], stop=count)
        same_values = np.array_equal(fs, contents.fs[:count], equal_nan=True)
        return same_values and np.array_equal(xs, contents.xs[:count])
