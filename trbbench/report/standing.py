"""The ranking of solvers on the problems that all of them ran."""

from __future__ import annotations

import numpy as np
import pandas as pd

from trbbench.report.accuracy import Accuracy
from trbbench.report.goals import CERTIFIED_TEXT
from trbbench.report.profile_figures import counted
from trbbench.report.profiles import Cohort, cohorts, performance_ratios
from trbbench.report.ratios import NOTE, ratio_fields
from trbbench.report.table import Column, Record, Table, number


class Standing:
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

    def table(self, baseline: int, prefix: str = "") -> Table | None:
        if len(self.solvers) < 2 or not self.trusted:
            return None
        goals, cost = self.outcomes.goals, self.accuracy.cost[self.place]
        solved = {f"solved_{g.key}": 100 * s for g, s in zip(goals, self.solved, strict=True)}
        data = pd.DataFrame({"solver": self.labels, **solved, "fastest": 100 * self.fastest})
        data["left"] = self.median_left
        ratios = [
            ratio_fields(self.accuracy, cost, self.problems, s, baseline) for s in self.solvers
        ]
        data = data.join(pd.DataFrame(ratios))
        columns = [
            Column.text("solver"),
            *(_percent(data, f"solved_{goal.key}", goal.key, "% solved") for goal in goals),
            _percent(data, "fastest", "% fastest"),
            Column(
                "reduction left", lambda row: number(row["left"], ".0e") if row["left"] else "0"
            ),
            Column.estimate("ratio", "evaluations / baseline"),
            Column.numeric("problems", "on problems"),
        ]
        notes = [
            f"Ranked by the runs that reached {self.goal.phrase}, then by how often a solver got "
            "there in the fewest evaluations (fastest; ties count). An answer solves a problem "
            "to the accuracy τ, which heads each column, if it leaves at most that share of the "
            "possible reduction of f. Reduction left is the median of that share. "
            + (CERTIFIED_TEXT if goals[-1].tau is None else ""),
            f"The baseline is {self.outcomes.labels[baseline]}. {NOTE}",
        ]
        title = f"The standing on {counted(len(self.problems), 'problem')}"
        if len(self.problems) < self.attempted:
            title = f"The standing on only {len(self.problems)} of the {self.attempted} problems"
        ranked = data.iloc[self.order].reset_index(drop=True)
        return Table(f"{prefix}standing", title, ranked, columns, [*map(str.strip, notes)])


def _percent(data: pd.DataFrame, key: str, label: str, group: str = "") -> Column:
    best = data[key].max()

    def show(row: Record) -> str:
        return percent(row[key] / 100).removesuffix("%")

    return Column(label, show, group, strong=lambda row: row[key] == best > data[key].min())


def percent(share: float) -> str:
    """Whole percents, but never 0% for some or 100% for not all."""
    return number(100 * share, ".0f" if share in (0, 1) or 0.005 < share < 0.995 else ".2f") + "%"
