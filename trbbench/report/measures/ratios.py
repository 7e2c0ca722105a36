"""Each solver's evaluations over a baseline's, on the runs in which both reached a goal."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from trbbench.report.measures.costs import Accuracy
from trbbench.report.measures.intervals import Estimate, estimate_mean


def _logs(cost: np.ndarray, solver: int, baseline: int) -> np.ndarray:
    """As [problem, repeat]; NaN unless both reached the goal."""
    ours, theirs = cost[:, solver], cost[:, baseline]
    both = np.isfinite(ours) & np.isfinite(theirs)
    return np.log(np.divide(ours, theirs, out=np.full(ours.shape, np.nan), where=both))


def _by_problem(logs: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The problems that have a ratio, their numbers of repeats, and their means."""
    counts = np.isfinite(logs).sum(axis=1)
    rows = np.flatnonzero(counts)
    return rows, counts[rows], np.nansum(logs[rows], axis=1) / counts[rows]


def ratio_fields(
    accuracy: Accuracy, cost: np.ndarray, problems: list[int], solver: int, baseline: int
) -> dict[str, Any]:
    """The mean ratio on `problems`, its interval and its support, from one goal's costs."""
    logs = _logs(cost[problems], solver, baseline)
    rows, _, means = _by_problem(logs)
    units = pd.Series(means).groupby(accuracy.outcomes.families[problems][rows]).mean().to_numpy()
    mean = estimate_mean(units if len(units) > 1 else _by_problem(logs.T)[2]).map(math.exp)
    if solver == baseline:
        mean = Estimate(mean.value)
    return mean.fields("ratio") | {"problems": len(rows)}


def _pairs(accuracy: Accuracy, solvers: Sequence[int], baseline: int) -> Iterator[tuple]:
    outcomes = accuracy.outcomes
    for solver in solvers:
        if solver != baseline and outcomes.ran[:, solver].any():
            for goal, cost in zip(outcomes.goals, accuracy.cost, strict=True):
                names = {"solver": outcomes.labels[solver], "baseline": outcomes.labels[baseline]}
                yield solver, cost, names | {"tau": goal.key}


def mean_ratios(
    accuracy: Accuracy, problems: list[int], solvers: list[int], baseline: int
) -> pd.DataFrame:
    """A row for each solver and goal, with the runs that the ratio rests on and those it omits."""
    records = []
    for solver, cost, names in _pairs(accuracy, solvers, baseline):
        ours, theirs = cost[problems, solver], cost[problems, baseline]
        counts = {
            "both": np.isfinite(ours) & np.isfinite(theirs),
            "solver_only": np.isfinite(ours) & np.isinf(theirs),
            "baseline_only": np.isinf(ours) & np.isfinite(theirs),
            "neither": np.isinf(ours) & np.isinf(theirs),
        }
        fields = ratio_fields(accuracy, cost, problems, solver, baseline)
        records.append(names | fields | {key: int(runs.sum()) for key, runs in counts.items()})
    return pd.DataFrame(records)


def ratios_by_problem(accuracy: Accuracy, baseline: int) -> pd.DataFrame:
    """The problems that each mean rests on, with the ratio on each."""
    outcomes = accuracy.outcomes
    records = [
        (*names.values(), outcomes.names[p], repeats, math.exp(mean))
        for solver, cost, names in _pairs(accuracy, range(len(outcomes.solvers)), baseline)
        for p, repeats, mean in zip(*_by_problem(_logs(cost, solver, baseline)), strict=True)
    ]
    header = ["solver", "baseline", "tau", "problem", "repeats", "ratio"]
    return pd.DataFrame(records, columns=header)
