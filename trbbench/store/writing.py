"""The store of a folder: every run ever finished there, and the plans that asked for them."""

import json
import math
import sqlite3
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import Any
from uuid import uuid4

import numpy as np

from trbbench.store import arrays, database, formats
from trbbench.store.errors import StoreError
from trbbench.store.records import Plan, ProblemInfo, Run, Summary
from trbbench.store.status import Status

INSERT_RUN = """
INSERT OR REPLACE INTO runs (key, problem, solver, repeat, status, nfev, f, f0, seconds, outside,
                             message, traceback, options, versions, checksum, history, x, curve,
                             violations, f_at_x, judged, unrepeatable, violation, violation0,
                             saw_residuals)
VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)
"""


class Store:
    """The writing side. Each call is one transaction, so a kill leaves all of it or none."""

    def __init__(self, db: sqlite3.Connection, path: Path) -> None:
        self._db = db
        self._path = path

    def begin(self, plan: Plan) -> None:
        """Make this the plan that `read_study` answers for."""
        parts = (plan.settings, plan.versions, [asdict(p) for p in plan.problems], plan.entries)
        with database.explained(self._path), self._db:
            self._db.execute(
                "INSERT INTO plans (settings, versions, problems, entries) VALUES (?, ?, ?, ?)",
                [json.dumps(part, default=_plain) for part in parts],
            )

    def finished(self, keys: Iterable[str]) -> set[str]:
        """Those keys whose run ended normally and whose history is intact."""
        query = f"SELECT status, checksum, {', '.join(arrays.COLUMNS)} FROM runs WHERE key = ?"
        normal = {status.value for status in Status if not status.failed}
        with database.explained(self._path):
            return {
                key
                for key in keys
                for status, checksum, *blobs in self._db.execute(query, (key,))
                if status in normal and arrays.checksum(*blobs) == checksum
            }

    def summaries(self, keys: Iterable[str]) -> dict[str, Summary]:
        query = f"SELECT {', '.join(Summary._fields)} FROM runs WHERE key = ?"
        with database.explained(self._path):
            return {key: _summary(*row) for key in keys for row in self._db.execute(query, (key,))}

    def retire(self, keys: Iterable[str]) -> None:
        """Keep these runs in the file, under keys that no plan asks for."""
        renamed = ((f"retired {uuid4().hex} {key}", key) for key in keys)
        with database.explained(self._path), self._db:
            self._db.executemany("UPDATE runs SET key = ? WHERE key = ?", renamed)

    def save(self, runs: Mapping[str, Run]) -> None:
        with database.explained(self._path), self._db:
            self._db.executemany(INSERT_RUN, (_row(key, run) for key, run in runs.items()))


def _plain(value: object) -> Any:
    """NumPy's numbers and booleans as Python's, and anything else that JSON lacks as text."""
    return value.item() if isinstance(value, np.bool_ | np.integer | np.float32) else repr(value)


def _summary(x: bytes, f_at_x: float | None, f0: float | None, *others: Any) -> Summary:
    answer, start = (math.nan if value is None else value for value in (f_at_x, f0))
    point = arrays.from_blob(x) if x and f_at_x is not None else None
    return Summary(point, answer, start, *others)


def _row(key: str, run: Run) -> tuple[Any, ...]:
    history = np.asarray(run.history, dtype=float)
    blobs = (
        *(arrays.to_blob(history), arrays.to_blob(run.x), arrays.pack_curve(run.curve, history)),
        arrays.pack_violations(run.violations, run.seen, history),
    )
    # An exception's text may hold lone surrogates, which SQLite refuses.
    texts = (t.encode(errors="backslashreplace").decode() for t in (run.message, run.traceback))
    return (
        *(key, run.problem, run.solver, int(run.repeat), str(run.status), len(run.history)),
        *(run.f, float(run.f0), float(run.seconds), int(run.outside), *texts),
        json.dumps(run.options, sort_keys=True, default=_plain),
        json.dumps(run.versions),
        *(arrays.checksum(*blobs), *blobs, float(run.f_at_x), run.judged, bool(run.unrepeatable)),
        *(float(run.violation), float(run.violation0), bool(run.saw_residuals)),
    )


@contextmanager
def open_store(folder: str | Path) -> Iterator[Store]:
    """Open or create the folder's store, and hold the folder against other commands."""
    folder = Path(folder)
    path = folder / database.FILE_NAME
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise StoreError(f"Cannot use {folder} as a folder: {error.strerror}.") from error
    with database.lock_folder(folder):
        with database.explained(path):
            db = database.connect(path, create=True)
        with closing(db):
            with database.explained(path):
                if not database.is_empty(db, path):
                    database.check(db, path)
                formats.upgrade(db)
            yield Store(db, path)


def write_study(
    folder: str | Path,
    problems: Sequence[ProblemInfo],
    runs: Sequence[Run],
    settings: Mapping[str, Any] | None = None,
    versions: Mapping[str, str] | None = None,
) -> None:
    """Store runs that were made elsewhere as the folder's latest plan, ready for a report."""
    keyed = {uuid4().hex: run for run in runs}
    entries = [(run.problem, run.solver, int(run.repeat), key) for key, run in keyed.items()]
    solvers = {run.solver: run.options for run in runs}
    defaults = {"command": "", "kind": "run", "solvers": solvers}
    with open_store(folder) as store:
        store.save(keyed)
        store.begin(
            Plan([*problems], entries, {**defaults, **(settings or {})}, {**(versions or {})})
        )
