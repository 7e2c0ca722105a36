"""The arithmetic of Dolan–Moré performance profiles and Moré–Wild data profiles.

A cost array is indexed [problem, solver, repeat]. Infinity marks an unsolved problem, which
stays in the denominator, and NaN a run that was skipped or not made.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass

import numpy as np


def performance_ratios(cost: np.ndarray) -> np.ndarray:
    """Each cost over the least on its problem and repeat. Tied solvers all get 1."""
    least = np.fmin.reduce(cost, axis=1, keepdims=True, initial=np.inf)
    return cost / np.where(np.isfinite(least), least, 1.0)


def simplex_gradients(cost: np.ndarray, n: np.ndarray) -> np.ndarray:
    """Costs in units of n + 1 evaluations."""
    return cost / (n[:, None, None] + 1)


def share_within(values: np.ndarray, limits: np.ndarray) -> np.ndarray:
    """The share of `values[problem, repeat]` at or under each limit, as [repeat, limit]."""
    counts = [np.searchsorted(column, limits, side="right") for column in np.sort(values.T)]
    return np.array(counts) / len(values)


@dataclass(frozen=True)
class Cohort:
    """Problems that were all run by the same solvers, as positions in a cost array."""

    problems: list[int]
    solvers: list[int]

    def select(self, cost: np.ndarray) -> np.ndarray:
        return cost[..., self.problems, :, :][..., self.solvers, :]


def cohorts(cost: np.ndarray) -> list[Cohort]:
    """Split the problems so that a skipped run is neither a loss nor another solver's win.

    The cohort with the most solvers comes first.
    """
    groups = defaultdict(list)
    for problem, ran in enumerate(~np.isnan(cost).any(axis=2)):
        groups[tuple(np.flatnonzero(ran).tolist())].append(problem)
    found = [Cohort(problems, list(solvers)) for solvers, problems in groups.items() if solvers]
    return sorted(found, key=lambda cohort: -len(cohort.solvers))
