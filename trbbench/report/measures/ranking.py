"""The ranking of solvers on the problems that all of them ran."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np

from trbbench.report.measures.coco import RunTimes
from trbbench.report.measures.costs import Accuracy
from trbbench.report.measures.pairs import independent_units
from trbbench.report.measures.profiles import Cohort, cohorts, performance_ratios
from trbbench.report.measures.ratios import ratio_fields

RUNS = (0, 1, 3)  # the axes of [target, problem, solver, repeat] that a solver's share is over


def _comparable(nfev: np.ndarray) -> Cohort:
    """The most solvers that share half of the problems, or else the most that share any."""
    ran, found = ~np.isnan(nfev).any(axis=2), cohorts(nfev)
    for cohort in found:
        shared = np.flatnonzero(ran[:, cohort.solvers].all(axis=1))
        if len(cohort.solvers) > 1 and 2 * len(shared) >= ran.any(axis=1).sum():
            return Cohort(shared.tolist(), cohort.solvers)
    return found[0] if found else Cohort([], [])


class Ranking:
    """Arrays here are indexed by position in `problems` and `solvers`, and by repeat."""

    def __init__(
        self,
        accuracy: Accuracy,
        within: Cohort,
        baseline: str | None = None,
        coco: RunTimes | None = None,
        place: int | None = None,
    ) -> None:
        """Rank the largest group of the solvers of `within` that have problems in common.

        They are ranked by COCO's targets if `coco` is given, or else by the goal at `place`.
        """
        self.accuracy, self.outcomes, self.coco = accuracy, accuracy.outcomes, coco
        nfev = within.select(self.outcomes.nfev)
        attempted = np.array(within.problems, dtype=int)[~np.isnan(nfev).all(axis=(1, 2))]
        first = _comparable(nfev)
        common = [within.problems[p] for p in first.problems]
        # Values that do not repeat rank solvers by luck, so they count only if nothing else does.
        varying = self.outcomes.problems["unrepeatable"].to_numpy(bool)
        self.trusted = not varying[common].all()
        self.problems = [p for p in common if not varying[p]] or common
        self.attempted, self.common, self.count = (
            len(self.outcomes.distinct(problems)) for problems in (attempted, common, self.problems)
        )
        self.units = independent_units(self.outcomes)[self.problems]
        self.solvers = [within.solvers[s] for s in first.solvers]
        self.labels = [self.outcomes.labels[s] for s in self.solvers]
        entered = np.flatnonzero(~np.isnan(nfev).all(axis=(0, 2)))
        others = (within.solvers[s] for s in entered if s not in first.solvers)
        self.left_out = [self.outcomes.labels[s] for s in others]
        self.inexact = bool(self.outcomes.problems["inexact"].iloc[self.problems].any())

        self.cohort = Cohort(self.problems, self.solvers)
        self.left = self.cohort.select(accuracy.left)
        runs = max(len(self.problems) * self.outcomes.repeats, 1)  # of each solver
        hits = np.isfinite(self.cohort.select(accuracy.cost))
        self.solved = hits.sum(axis=(1, 3)) / runs  # [goal, solver]
        self.place = self._deciding_goal() if place is None else place
        self.goal = self.outcomes.goals[self.place]
        self._study_cost = coco.cost if coco else accuracy.cost[[self.place]]
        self.cost = self.cohort.select(self._study_cost)  # [target, problem, solver, repeat]
        wins = np.array([performance_ratios(cost) == 1 for cost in self.cost])
        self.share = np.isfinite(self.cost).sum(axis=RUNS) / (runs * len(self.cost))
        self.fastest = wins.sum(axis=RUNS) / (runs * len(self.cost))
        self.baseline = self._baseline(baseline)  # as a place in the study

    def _deciding_goal(self) -> int:
        """Noise puts a floor under f: take a looser goal while nobody solves half of the runs."""
        goals, place = self.outcomes.goals, self.outcomes.main_goal
        if (usual := goals[place].otherwise) and not self.accuracy.certified[self.problems].any():
            place = goals.index(usual)
        best = self.solved.max(axis=1, initial=0)
        while self.inexact and place > 0 and best[place] < 0.5:
            usual = goals[place].otherwise
            place = goals.index(usual) if usual else place - 1
        return place

    def _baseline(self, wanted: str | None) -> int:
        """The solver asked for, or else the first that solved anything."""
        if wanted is not None:
            return self.outcomes.solvers.index(wanted)
        return self.solvers[int((self.share > 0).argmax())] if self.solvers else 0

    @cached_property
    def ratios(self) -> list[dict[str, Any]]:
        """Each solver's evaluations over the baseline's."""
        study = self.outcomes, self._study_cost, self.problems
        return [ratio_fields(*study, solver, self.baseline) for solver in self.solvers]

    @property
    def median_left(self) -> np.ndarray:
        return np.quantile(self.left, 0.5, axis=(0, 2), method="higher")

    @property
    def order(self) -> list[int]:
        """By the share solved, then by the share of fewest evaluations, then by the answers."""
        return np.lexsort([self.median_left, -self.fastest, -self.share]).tolist()

    def share_within(self, budget: float) -> np.ndarray:
        """Of each solver's targets, those reached within `budget` evaluations a variable."""
        n = self.outcomes.n[self.problems][:, None, None]
        return np.mean(self.cost <= budget * n, axis=RUNS)

    @property
    def improved(self) -> np.ndarray:
        """For each problem, whether any solver improved on its start."""
        return self.accuracy.improved[self.problems].any(axis=1)

    @property
    def unsolved(self) -> list[str]:
        """The problems on which no solver reached the goal, at any level."""
        return self._never(np.isfinite(self.cost).any(axis=(0, 2, 3)))

    def _never(self, happened: np.ndarray) -> list[str]:
        once = set(self.outcomes.distinct(np.array(self.problems, dtype=int)[happened]))
        return [name for name in self.outcomes.distinct(self.problems) if name not in once]

    @property
    def false_convergences(self) -> np.ndarray:
        """Each solver's runs that reported convergence short of the goal."""
        claimed = self.cohort.select(self.outcomes.status) == "converged"
        return (claimed & np.isinf(self.cost[-1])).sum(axis=(0, 2))

    def unknown_minima(self, *, improved: bool) -> int:
        """The problems without a known minimum on whose start some solver improved, or none."""
        known = self.outcomes.problems["f_star"].notna().to_numpy()[self.problems]
        stuck = len(self._never(known | self.improved))
        return len(self._never(known)) - stuck if improved else stuck
