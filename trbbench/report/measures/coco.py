"""COCO's measures for the suite `bbob-coco`: run times to absolute targets, and their expectation.

See Hansen, Auger, Ros, Mersmann, Tušar and Brockhoff, "COCO: a platform for comparing continuous
optimizers in a black-box setting", Optim. Methods Softw. 36(1), 2021.
"""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from trbbench.report.measures.contests import Contest, Trace
from trbbench.report.measures.costs import Hits
from trbbench.report.measures.goals import exact_among, tolerance_text
from trbbench.report.measures.outcomes import Outcomes

TARGETS = np.array([10.0 ** (k / 5) for k in range(10, -41, -1)])  # of f − f*: 1e2 … 1e-8
# The places of those that COCO's tables show, and of the last.
TABULATED = {
    tolerance_text(float(f"1e{k}")).replace("+", ""): 5 * (2 - k)
    for k in (1, 0, -1, -2, -3, -5, -7, -8)
}
GROUPS = {
    "separable": range(1, 6),
    "moderate conditioning": range(6, 10),
    "ill-conditioned": range(10, 15),
    "multimodal": range(15, 20),
    "multimodal, weak structure": range(20, 25),
}
_NAME = re.compile(r"bbob-coco[^/]*/f(\d\d)")


def functions_of(outcomes: Outcomes) -> np.ndarray:
    """The number of each problem's BBOB function; 0 if it is not of the suite, or lacks f*."""
    numbers = [int(found[1]) if (found := _NAME.match(name)) else 0 for name in outcomes.ids]
    return np.array(numbers, dtype=int) * outcomes.problems["f_star"].notna().to_numpy()


class RunTimes(Hits):
    """The evaluations to each of COCO's targets; NaN on the problems of other suites."""

    def __init__(self, outcomes: Outcomes) -> None:
        self.functions = functions_of(outcomes)
        super().__init__(outcomes, self._targets, len(TARGETS) * bool(self.functions.any()))
        self.outcomes = outcomes
        self._exact = exact_among(outcomes.problems)

    def among(self, problems: list[int]) -> list[int]:
        return [p for p in problems if self.functions[p]]

    def _targets(self, contest: Contest) -> np.ndarray | None:
        return contest.f_star + TARGETS if self.functions[contest.problem] else None

    def _judged(self, contest: Contest, trace: Trace) -> Trace:
        """COCO credits the best point evaluated. With inexact values that would credit luck."""
        return Trace.of(trace.curve) if self._exact[contest.problem] else trace


def expected_run_times(times: RunTimes, problems: list[int], solvers: list[int]) -> pd.DataFrame:
    """A row for each function, dimension, level and solver, over instances and repeats.

    The ERT is the evaluations that all runs spent before the target, over the runs that hit it.
    """
    outcomes = times.outcomes
    levels = outcomes.problems["level"].tolist()
    cells: dict[tuple[int, int, int], list[int]] = {}
    for p in times.among(problems):
        cells.setdefault((times.functions[p], outcomes.n[p], levels.index(levels[p])), []).append(p)
    records = []
    for (function, n, level), instances in sorted(cells.items()):
        for solver in solvers:
            if not (ran := outcomes.ran[instances, solver]).any():
                continue
            record = {"function": f"f{function:02}", "n": n, "level": levels[level]}
            record |= {"solver": outcomes.labels[solver], "runs": ran.sum()}
            for key, place in TABULATED.items():
                hits = times.cost[place, instances, solver][ran]
                spent = np.minimum(hits, outcomes.nfev[instances, solver][ran]).sum()
                successes = np.isfinite(hits).sum()
                record[f"ert_{key}"] = spent / successes if successes else np.inf
                record[f"successes_{key}"] = successes
            records.append(record)
    return pd.DataFrame(records)
