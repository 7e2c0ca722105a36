"""The reading side of the store: the runs of a folder's latest plan."""

import json
from contextlib import closing
from dataclasses import asdict, dataclass, field, fields
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from trbbench.inputs.values import REPEATS_WITHIN
from trbbench.store import arrays, database, formats
from trbbench.store.errors import StoreError
from trbbench.store.records import ProblemInfo

STORED = ["status", "nfev", "f", "f0", "seconds", "outside", "message", "traceback", "options"]
STORED += ["x", "f_at_x", "judged", "unrepeatable"]
INTEGERS = dict.fromkeys(["n", "repeat", "nfev", "outside"], "int64")
REALS = dict.fromkeys(["f", "f0", "seconds", "f_at_x"], "float64")


@dataclass(frozen=True)
class Study:
    """Runs and problems in plan order. `runs.options` and `runs.x` are JSON text."""

    runs: pd.DataFrame
    problems: pd.DataFrame
    settings: dict[str, Any]  # command, kind, solvers (the options of each), repeats, ...
    versions: dict[str, str]
    pending: int  # planned runs that have not ended, and are not in `runs`
    path: Path
    _keys: dict[tuple[str, str, int], str] = field(repr=False)

    def history(self, problem: str, solver: str, repeat: int = 0) -> np.ndarray:
        """One value an evaluation, as it is judged: NaN outside the bounds or where f failed."""
        return arrays.from_blob(self._blobs(problem, solver, repeat)[0])

    def curve(self, problem: str, solver: str, repeat: int = 0) -> np.ndarray:
        """After each evaluation, the true f of the point that had looked best to the solver."""
        history, _, curve = self._blobs(problem, solver, repeat)
        return arrays.unpack_curve(curve, arrays.from_blob(history))

    def _blobs(self, problem: str, solver: str, repeat: int) -> list[bytes]:
        key = self._keys[problem, solver, repeat]
        with database.explained(self.path), closing(database.connect(self.path)) as db:
            wanted = formats.columns(db, ["checksum", "history", "x", "curve"])
            query = f"SELECT {wanted} FROM runs WHERE key = ?"
            checksum, *blobs = db.execute(query, (key,)).fetchone()
        if arrays.checksum(*blobs) != checksum:
            raise StoreError(
                f"The history of {solver} on {problem} is damaged in {self.path}. "
                "Give the command that made it again: it will repeat that run."
            )
        return blobs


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
        query = f"SELECT key, {formats.columns(db, STORED)} FROM runs"
        stored = {row[0]: row[1:] for row in db.execute(query)}
    if plan is None:
        raise StoreError(f"{path} holds no runs yet.")
    try:
        settings, versions, problems, entries = map(json.loads, plan)
        sizes = {problem["problem"]: problem["n"] for problem in problems}
        keys = {(p, solver, repeat): key for p, solver, repeat, key in entries if key in stored}
        rows = [(p, sizes[p], solver, k, *stored[key]) for (p, solver, k), key in keys.items()]
        problems = [_implied(settings) | problem for problem in problems]
    except (ValueError, KeyError, TypeError) as error:
        raise database.damaged(path, "its latest plan cannot be read") from error
    runs = pd.DataFrame(rows, columns=["problem", "n", "solver", "repeat", *STORED])
    table = pd.DataFrame(problems, columns=[column.name for column in fields(ProblemInfo)])
    runs = runs.astype(INTEGERS | REALS)
    runs["x"] = runs["x"].map(arrays.point_text)
    flagged = runs.pop("unrepeatable").astype(bool)
    if settings.get("command"):  # our runs share a start, which those made elsewhere may not
        first = runs.groupby(["problem", "repeat"]).f0.transform("first")
        flagged |= (runs.f0 - first).abs() > REPEATS_WITHIN * first.abs()
    varying = runs.problem[flagged]
    table["unrepeatable"] = table.unrepeatable.astype(bool) | table.problem.isin(varying)
    return Study(
        runs=runs,
        problems=table.astype({"f_star": "float64"}),
        settings={"own_defaults": False, **settings},
        versions=versions,
        pending=len(entries) - len(rows),
        path=path,
        _keys=keys,
    )


def _implied(settings: dict[str, Any]) -> dict[str, Any]:
    """What a problem of format 1 lacks, as far as its experiment's variants tell."""
    tables = [
        {key.strip().lower(): str(value).strip().lower() for key, value in table.items()}
        for table in settings.get("variant", [])
    ]
    kinds = [table.pop("kind", "") for table in tables]
    texts = (", ".join(map("=".join, table.items())) for table in tables)
    return asdict(ProblemInfo("", "", 0)) | {
        "variants": ", ".join(f"{kind}({text})" for kind, text in zip(kinds, texts, strict=True)),
        "inexact": not {"noise", "rounding", "failures"}.isdisjoint(kinds),
    }
