"""The evaluations that each run needed for each target, and what its answer leaves."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from trbbench.report.measures.contests import Contest
from trbbench.report.measures.goals import TOLERANCES, certified_among
from trbbench.report.measures.outcomes import Outcomes

ROUNDING = 1e-13  # a relative fall of f that is no more than this is no improvement


# Gives the values of f that count as solving a contest, or None if it has none.
TargetRule = Callable[[Contest], np.ndarray | None]


def accuracy_among(solvers: list[int]) -> TargetRule:
    return lambda contest: contest.targets(contest.f_low(solvers))


class Hits:
    """Evaluations needed for the targets of a rule, as `cost[target, problem, solver, repeat]`."""

    def __init__(self, outcomes: Outcomes, rule: TargetRule, size: int = len(TOLERANCES)) -> None:
        self.cost = np.full((size, *outcomes.shape), np.nan)
        self._rule = rule

    def record(self, contest: Contest) -> None:
        targets = self._rule(contest)
        if targets is None:
            return
        for solver, trace in contest.traces.items():
            self.cost[:, contest.problem, solver, contest.repeat] = trace.first_hits(targets)


class Accuracy(Hits):
    """The hits of a comparison, whose targets are its goals."""

    def __init__(self, outcomes: Outcomes) -> None:
        super().__init__(outcomes, self._targets, len(outcomes.goals))
        self.outcomes = outcomes
        self.certified = certified_among(outcomes.problems)
        problems, _, repeats = outcomes.shape
        self.left = np.full(outcomes.shape, np.nan)  # of the possible reduction, at the answer
        self.f_low = np.full((problems, repeats), np.nan)
        self.improved = np.zeros((problems, repeats), dtype=bool)  # on the start, by anyone

    def record(self, contest: Contest) -> None:
        place = contest.problem, contest.repeat
        answers = np.array([trace.least for trace in contest.traces.values()])
        self.f_low[place] = f_low = contest.f_low(contest.traces)
        self.improved[place] = float(answers.min()) < contest.f0 - ROUNDING * abs(contest.f0)
        self.left[place[0], list(contest.traces), place[1]] = contest.left(answers, f_low)
        super().record(contest)

    def _targets(self, contest: Contest) -> np.ndarray:
        place, goals = (contest.problem, contest.repeat), self.outcomes.goals
        if not self.improved[place] and np.isnan(contest.f_star):
            return np.full(len(goals), -np.inf)  # nothing shows that the start is a solution
        values = contest.f0, float(self.f_low[place]), float(contest.f_star)
        return np.array([goal.target(*values, self.certified[place[0]]) for goal in goals])
