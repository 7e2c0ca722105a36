"""How far each run of a comparison got: its cost for each goal, and what its answer leaves."""

from __future__ import annotations

import numpy as np
import pandas as pd

from trbbench.report.goals import certified_among
from trbbench.report.outcomes import Hits, Outcomes
from trbbench.report.traces import Contest

ROUNDING = 1e-13  # a relative fall of f that is no more than this is no improvement


class Accuracy(Hits):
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

    def per_run(self) -> pd.DataFrame:
        """A row for each run. A goal that was never reached has an empty cell."""
        outcomes = self.outcomes
        p, s, k = runs = np.nonzero(outcomes.status != "")
        data = {
            "problem": np.array(outcomes.names, dtype=object)[p],
            "n": outcomes.n[p],
            "solver": np.array(outcomes.labels, dtype=object)[s],
            "repeat": k,
            "status": outcomes.status[runs],
            "nfev": pd.array(outcomes.nfev[runs], dtype="Int64"),
            "f": outcomes.f[runs],
            "outside": pd.array(outcomes.column("outside")[runs], dtype="Int64"),
        }
        for goal, cost in zip(outcomes.goals, self.cost, strict=True):
            hits = np.where(np.isinf(cost), np.nan, cost)[runs]
            data[f"hit_{goal.key}"] = pd.array(hits, dtype="Int64")
        data |= {"f_at_x": outcomes.f_at_x[runs], "f0": outcomes.f0[runs]}
        data |= {"f_low": self.f_low[p, k], "level": outcomes.problems["level"].to_numpy()[p]}
        return pd.DataFrame(data)
