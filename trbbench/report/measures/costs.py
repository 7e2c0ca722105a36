"""The evaluations that each run needed for each target, and what its answer leaves."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from trbbench.report.measures.contests import Contest, Trace
from trbbench.report.measures.goals import TOLERANCES, certified_among
from trbbench.report.measures.outcomes import Outcomes

ROUNDING = 1e-13  # a relative fall of f that is no more than this is no improvement


# Gives the values of f that count as solving a contest, or None if it has none.
TargetRule = Callable[[Contest], np.ndarray | None]


def accuracy_among(outcomes: Outcomes, solvers: list[int]) -> TargetRule:
    f_low = outcomes.least_known(solvers).tolist()
    return lambda contest: contest.targets(min(f_low[contest.problem], contest.f0))


def _is_below(f: float, f0: float) -> bool:
    return f < f0 - ROUNDING * abs(f0)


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
            hits = self._judged(contest, trace).first_hits(targets)
            self.cost[:, contest.problem, solver, contest.repeat] = hits

    def _judged(self, contest: Contest, trace: Trace) -> Trace:
        return trace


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
        self.f_low[place] = contest.f_low
        self.improved[place] = _is_below(float(answers.min()), contest.f0)
        self.left[place[0], list(contest.traces), place[1]] = contest.left(answers)
        super().record(contest)

    def _targets(self, contest: Contest) -> np.ndarray:
        place, goals = (contest.problem, contest.repeat), self.outcomes.goals
        if not _is_below(contest.f_low, contest.f0) and np.isnan(contest.f_star):
            return np.full(len(goals), -np.inf)  # nothing shows that the start is a solution
        values = contest.f0, contest.f_low, float(contest.f_star)
        return np.array([goal.target(*values, self.certified[place[0]]) for goal in goals])
