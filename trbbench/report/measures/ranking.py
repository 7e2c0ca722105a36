"""The ranking of solvers on the problems that all of them ran."""

from __future__ import annotations

import numpy as np

from trbbench.report.measures.costs import Accuracy
from trbbench.report.measures.profiles import Cohort, cohorts, performance_ratios


class Ranking:
    """Arrays here are indexed by position in `problems` and `solvers`, and by repeat."""

    def __init__(self, accuracy: Accuracy, within: Cohort) -> None:
        """Rank the largest group of the solvers of `within` that have problems in common."""
        self.accuracy, self.outcomes = accuracy, accuracy.outcomes
        nfev = within.select(self.outcomes.nfev)
        self.entrants = int(np.sum(~np.isnan(nfev).all(axis=(0, 2))))
        self.attempted = int(np.sum(~np.isnan(nfev).all(axis=(1, 2))))
        first = next(iter(cohorts(nfev)), Cohort([], []))
        common = [within.problems[p] for p in first.problems]
        self.common = len(common)
        # Values that do not repeat rank solvers by luck, so they count only if nothing else does.
        varying = self.outcomes.problems["unrepeatable"].to_numpy(bool)
        self.trusted = not varying[common].all()
        self.problems = [p for p in common if not varying[p]] or common
        self.solvers = [within.solvers[s] for s in first.solvers]
        self.labels = [self.outcomes.labels[s] for s in self.solvers]
        self.inexact = bool(self.outcomes.problems["inexact"].iloc[self.problems].any())

        cohort = Cohort(self.problems, self.solvers)
        self.costs, self.left = cohort.select(accuracy.cost), cohort.select(accuracy.left)
        self.runs = len(self.problems) * self.outcomes.repeats  # of each solver
        self.solved = np.isfinite(self.costs).sum(axis=(1, 3)) / max(self.runs, 1)  # [goal, solver]
        self.place = self._deciding_goal()
        self.goal, self.cost = self.outcomes.goals[self.place], self.costs[self.place]
        self.wins = performance_ratios(self.cost) == 1
        self.fastest = self.wins.sum(axis=(0, 2)) / max(self.runs, 1)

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

    def tally(self, successes: np.ndarray) -> np.ndarray:
        """Successes as [problem, solver, repeat], with the levels of each problem added up."""
        found, places = np.unique(self.outcomes.families[self.problems], return_inverse=True)
        counts = np.zeros((len(found), *successes.shape[1:]))
        np.add.at(counts, places, successes)
        return counts

    @property
    def median_left(self) -> np.ndarray:
        return np.quantile(self.left, 0.5, axis=(0, 2), method="higher")

    @property
    def order(self) -> list[int]:
        """By the share solved, then by the share of fewest evaluations, then by the answers."""
        return np.lexsort([self.median_left, -self.fastest, -self.solved[self.place]]).tolist()

    @property
    def share(self) -> np.ndarray:
        """Of each solver's runs, those that reached the deciding goal."""
        return self.solved[self.place]

    @property
    def improved(self) -> np.ndarray:
        """For each problem, whether any solver improved on its start."""
        return self.accuracy.improved[self.problems].any(axis=1)

    @property
    def unsolved(self) -> list[int]:
        """The problems on which no solver reached the goal, as positions in the study."""
        return [self.problems[p] for p in np.flatnonzero(~np.isfinite(self.cost).any(axis=(1, 2)))]

    @property
    def false_convergences(self) -> np.ndarray:
        """Each solver's runs that reported convergence short of the goal."""
        claimed = Cohort(self.problems, self.solvers).select(self.outcomes.status) == "converged"
        return (claimed & np.isinf(self.cost)).sum(axis=(0, 2))

    def unknown_minima(self, *, improved: bool) -> int:
        """The problems without a known minimum on whose start some solver improved, or none."""
        unknown = self.outcomes.problems["f_star"].isna().to_numpy()[self.problems]
        return int(np.sum(unknown & (self.improved == improved)))

    def baseline(self, wanted: str | None) -> int:
        """The solver asked for, or else the first that solved anything, by place in the study."""
        if wanted is not None:
            return self.outcomes.solvers.index(wanted)
        return self.solvers[int((self.share > 0).argmax())] if self.solvers else 0
