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
from trbbench.store.feasibility import USUAL_TOLERANCE, allowed, checked_tolerance
from trbbench.store.records import ProblemInfo

STORED = ["status", "nfev", "f", "f0", "seconds", "outside", "message", "traceback", "options"]
STORED += ["x", "f_at_x", "judged", "unrepeatable", "violation", "violation0", "saw_residuals"]
INTEGERS = dict.fromkeys(["n", "repeat", "nfev", "outside"], "int64")
REALS = dict.fromkeys(["f", "f0", "seconds", "f_at_x", "violation", "violation0"], "float64")
# What `write_study` once made of NumPy's booleans.
SPELT = {"True": True, "np.True_": True, "False": False, "np.False_": False}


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
        """One value an evaluation, as it is judged: NaN where infeasible or where f failed."""
        blobs, infeasible = self._blobs(problem, solver, repeat)
        return np.where(infeasible, np.nan, arrays.from_blob(blobs[0]))

    def curve(self, problem: str, solver: str, repeat: int = 0) -> np.ndarray:
        """After each evaluation, the true f of the point that had looked best to the solver."""
        (history, _, curve, violations), infeasible = self._blobs(problem, solver, repeat)
        if not violations:
            return arrays.unpack_curve(curve, arrays.from_blob(history))
        seen = np.where(infeasible, np.nan, arrays.unpack_violations(violations)[1])
        return arrays.leading_curve(arrays.from_blob(history), seen)

    def violations(self, problem: str, solver: str, repeat: int = 0) -> np.ndarray:
        """The largest violation at each evaluation; zeros for a problem without constraints."""
        (history, *_, blob), _ = self._blobs(problem, solver, repeat)
        return (
            arrays.unpack_violations(blob)[0] if blob else np.zeros_like(arrays.from_blob(history))
        )

    def _blobs(self, problem: str, solver: str, repeat: int) -> tuple[list[bytes], Any]:
        """A run's arrays, and which of its evaluations violate a constraint."""
        key = self._keys[problem, solver, repeat]
        with database.explained(self.path), closing(database.connect(self.path)) as db:
            wanted = formats.columns(db, ["checksum", "violation0", *arrays.COLUMNS])
            query = f"SELECT {wanted} FROM runs WHERE key = ?"
            checksum, violation0, *blobs = db.execute(query, (key,)).fetchone()
        if arrays.checksum(*blobs) != checksum:
            raise StoreError(
                f"The history of {solver} on {problem} is damaged in {self.path}. "
                "Give the command that made it again: it will repeat that run."
            )
        if not blobs[-1]:
            return blobs, False
        limit = allowed(violation0 or 0.0, self.settings["feasibility"])
        return blobs, ~(arrays.unpack_violations(blobs[-1])[0] <= limit)


def store_path(folder: str | Path) -> Path:
    """The store of a folder that must already have one."""
    path = Path(folder, database.FILE_NAME).absolute()
    if not path.is_file():
        raise StoreError(f"{folder} holds no {database.FILE_NAME}. `trbbench run` makes one.")
    return path


def read_study(folder: str | Path, feasibility: float | None = None) -> Study:
    """The runs of the latest command that wrote to `folder`, with every evaluation's value.

        study = read_study("out/nist")
        run = study.runs.iloc[0]
        values = study.history(run.problem, run.solver)

    `feasibility` is the tolerance on constraints. The default is that of the experiment.
    """
    path = store_path(folder)
    with database.explained(path), closing(database.connect(path)) as db:
        database.check(db, path)
        plan = db.execute(
            "SELECT settings, versions, problems, entries FROM plans ORDER BY id DESC LIMIT 1"
        ).fetchone()
        query = f"SELECT key, {formats.columns(db, STORED)} FROM runs"
        stored = {row[0]: row[1:] for row in db.execute(query)}
        query = f"SELECT key FROM runs WHERE length({formats.columns(db, ['violations'])})"
        constrained = {key for (key,) in db.execute(query)}
    if plan is None:
        raise StoreError(f"{path} holds no runs yet.")
    try:
        settings, versions, problems, entries = map(json.loads, plan)
        sizes = {problem["problem"]: problem["n"] for problem in problems}
        keys = {(p, solver, repeat): key for p, solver, repeat, key in entries if key in stored}
        rows = [(p, sizes[p], solver, k, *stored[key]) for (p, solver, k), key in keys.items()]
        problems = [_implied(settings) | _booleans(problem) for problem in problems]
    except (ValueError, KeyError, TypeError) as error:
        raise database.damaged(path, "its latest plan cannot be read") from error
    runs = pd.DataFrame(rows, columns=["problem", "n", "solver", "repeat", *STORED])
    table = pd.DataFrame(problems, columns=[column.name for column in fields(ProblemInfo)])
    runs = runs.astype(INTEGERS | REALS | {"saw_residuals": "bool"})
    runs["x"] = runs["x"].map(arrays.point_text)
    flagged = runs.pop("unrepeatable").astype(bool)
    if settings.get("command"):  # our runs share a start, which those made elsewhere may not
        first = runs.groupby(["problem", "repeat"]).f0.transform("first")
        flagged |= (runs.f0 - first).abs() > REPEATS_WITHIN * first.abs()
    varying = runs.problem[flagged]
    table["unrepeatable"] = table.unrepeatable.astype(bool) | table.problem.isin(varying)
    if feasibility is None:
        feasibility = settings.get("feasibility", USUAL_TOLERANCE)
    settings["feasibility"] = checked_tolerance(feasibility)
    study = Study(
        runs=runs,
        problems=table.astype({"f_star": "float64"}),
        settings={"own_defaults": False, **settings},
        versions=versions,
        pending=len(entries) - len(rows),
        path=path,
        _keys=keys,
    )
    _discount_infeasible(study, [key in constrained for key in keys.values()])
    return study


def _discount_infeasible(study: Study, constrained: list[bool]) -> None:
    runs = study.runs
    limit = allowed(runs.violation0, study.settings["feasibility"])
    runs.loc[~(runs.violation <= limit), "f_at_x"] = np.nan
    for row in np.flatnonzero(constrained):
        history = study.history(*runs.loc[row, ["problem", "solver", "repeat"]])
        runs.loc[row, "f"] = np.fmin.reduce(history, initial=np.nan)


def _booleans(problem: dict[str, Any]) -> dict[str, Any]:
    flags = {column.name for column in fields(ProblemInfo) if column.type == "bool"}
    return problem | {key: SPELT.get(problem[key], problem[key]) for key in flags & problem.keys()}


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
