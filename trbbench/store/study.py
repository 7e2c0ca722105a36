"""The reading side of the store: the runs of a folder's latest plan."""

import json
import zlib
from contextlib import closing
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from trbbench.store import database
from trbbench.store.errors import StoreError
from trbbench.store.records import ProblemInfo

STORED = ["status", "nfev", "f", "f0", "seconds", "outside", "message", "traceback", "options"]
INTEGERS = dict.fromkeys(["n", "repeat", "nfev", "outside"], "int64")
REALS = dict.fromkeys(["f", "f0", "seconds"], "float64")


@dataclass(frozen=True)
class Study:
    """Runs and problems in plan order. `runs.options` is JSON text."""

    runs: pd.DataFrame
    problems: pd.DataFrame
    settings: dict[str, Any]  # command, kind, solvers (the options of each), repeats, ...
    versions: dict[str, str]
    pending: int  # planned runs that have not ended, and are not in `runs`
    path: Path
    _keys: dict[tuple[str, str, int], str] = field(repr=False)

    def history(self, problem: str, solver: str, repeat: int = 0) -> np.ndarray:
        """One value an evaluation, as it is judged: NaN outside the bounds or where f failed."""
        key = self._keys[problem, solver, repeat]
        with database.explained(self.path), closing(database.connect(self.path)) as db:
            query = "SELECT checksum, history FROM runs WHERE key = ?"
            checksum, history = db.execute(query, (key,)).fetchone()
        if zlib.crc32(history) != checksum:
            raise StoreError(
                f"The history of {solver} on {problem} is damaged in {self.path}. "
                "Give the command that made it again: it will repeat that run."
            )
        return np.frombuffer(history, dtype="<f8").copy()


def store_path(folder: str | Path) -> Path:
    """The store of a folder that must already have one."""
    path = Path(folder, database.FILE_NAME).absolute()
    if not path.is_file():
        raise StoreError(f"{folder} holds no {database.FILE_NAME}. `trbbench run` makes one.")
    return path


def read_study(folder: str | Path) -> Study:
    path = store_path(folder)
    with database.explained(path), closing(database.connect(path)) as db:
        database.check(db, path)
        plan = db.execute(
            "SELECT settings, versions, problems, entries FROM plans ORDER BY id DESC LIMIT 1"
        ).fetchone()
        stored = {
            row[0]: row[1:] for row in db.execute(f"SELECT key, {', '.join(STORED)} FROM runs")
        }
    if plan is None:
        raise StoreError(f"{path} holds no runs yet.")
    try:
        settings, versions, problems, entries = map(json.loads, plan)
        sizes = {problem["problem"]: problem["n"] for problem in problems}
        keys = {(p, solver, repeat): key for p, solver, repeat, key in entries if key in stored}
        rows = [(p, sizes[p], solver, k, *stored[key]) for (p, solver, k), key in keys.items()]
    except (ValueError, KeyError, TypeError) as error:
        raise database.damaged(path, "its latest plan cannot be read") from error
    runs = pd.DataFrame(rows, columns=["problem", "n", "solver", "repeat", *STORED])
    table = pd.DataFrame(problems, columns=[column.name for column in fields(ProblemInfo)])
    return Study(
        runs=runs.astype(INTEGERS | REALS),
        problems=table.astype({"f_star": "float64"}),
        settings=settings,
        versions=versions,
        pending=len(entries) - len(rows),
        path=path,
        _keys=keys,
    )
