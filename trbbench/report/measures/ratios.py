"""Each solver's evaluations over a baseline's, on the runs in which both reached a goal."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from trbbench.report.measures.costs import Accuracy
from trbbench.report.measures.outcomes import Outcomes
from trbbench.report.measures.pairs import independent_units, log_ratios, mean_ratio


def ratio_fields(
    outcomes: Outcomes, cost: np.ndarray, problems: list[int], solver: int, baseline: int
) -> dict[str, Any]:
    """The mean ratio on `problems`, its interval and its support.

    `cost` is indexed [target, problem, solver, repeat].
    """
    ours, theirs = cost[:, problems, solver], cost[:, problems, baseline]
    both = (np.isfinite(ours) & np.isfinite(theirs)).any(axis=(0, 2))
    mean = mean_ratio(ours, theirs, independent_units(outcomes)[problems])
    return mean.fields("ratio") | {"problems": len(outcomes.distinct(compress(problems, both)))}


def _pairs(accuracy: Accuracy, solvers: Sequence[int], baseline: int) -> Iterator[tuple]:
    outcomes = accuracy.outcomes
    for solver in solvers:
        if solver != baseline and outcomes.ran[:, solver].any() and not outcomes.idle[solver]:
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
        fields = ratio_fields(accuracy.outcomes, cost[None], problems, solver, baseline)
        records.append(names | fields | {key: int(runs.sum()) for key, runs in counts.items()})
    return pd.DataFrame(records)


def ratios_by_problem(accuracy: Accuracy, baseline: int) -> pd.DataFrame:
    """The problems that each mean rests on, with the ratio on each."""
    outcomes = accuracy.outcomes
    records = [
        (*names.values(), outcomes.names[p], repeats, math.exp(np.nanmean(logs)))
        for solver, cost, names in _pairs(accuracy, range(len(outcomes.solvers)), baseline)
        for p, logs in enumerate(log_ratios(cost[:, solver], cost[:, baseline]))
        if (repeats := np.isfinite(logs).sum())
    ]
    header = ["solver", "baseline", "tau", "problem", "repeats", "ratio"]
    return pd.DataFrame(records, columns=header)
