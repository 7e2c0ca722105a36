"""A study as arrays indexed [problem, solver, repeat], with its histories reduced on reading."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

import numpy as np
import pandas as pd

from trbbench.inputs.patterns import without_level
from trbbench.report.measures.contests import Contest, Trace
from trbbench.report.measures.goals import TOLERANCES, Goal, goals_for
from trbbench.report.study.selection import Selection
from trbbench.report.text.escape import one_line, without_paths
from trbbench.store.feasibility import allowed
from trbbench.store.status import Status
from trbbench.store.study import Study

FAILED = [status.value for status in Status if status.failed]
LEAST_SCALE = 1e-3  # of a gap from an infeasible start, where f(x0) and f_L may both be 0


class Outcomes:
    """How each run ended. A skipped or absent run is NaN in every numeric array."""

    def __init__(self, study: Study | Selection, tolerances: Sequence[float] = ()) -> None:
        runs = study.runs
        self.study = Selection.of(study) if isinstance(study, Study) else study
        self.goals, self.main_goal = goals_for(study.problems, tolerances)
        self.given_tolerances = bool(tolerances)
        if self.study.is_paper:
            self.goals, self.main_goal = [*map(Goal, TOLERANCES)], 1
        self.problems = study.problems
        self.ids: list[str] = list(self.problems["problem"])
        self.names = [without_paths(problem) for problem in self.ids]
        # The levels of one problem have one minimum and count once, so they share a number here.
        pairs = zip(self.ids, self.problems["level"], strict=True)
        plain = [without_level(problem) if level else problem for problem, level in pairs]
        self.families, ids = pd.Index(plain).factorize()
        self._family_names = [without_paths(problem) for problem in ids]
        self.n = self.problems["n"].to_numpy(int)
        self.solvers: list[str] = list(dict.fromkeys(runs["solver"]))
        self.labels = _labels(self.solvers)
        self.repeats = int(runs["repeat"].max()) + 1 if len(runs) else 1
        self.shape = (len(self.ids), len(self.solvers), self.repeats)
        self._places = (
            pd.Index(self.ids).get_indexer(runs["problem"]),
            pd.Index(self.solvers).get_indexer(runs["solver"]),
            runs["repeat"].to_numpy(int),
        )
        self.status = np.full(self.shape, "", dtype=object)
        self.status[self._places] = [str(status) for status in runs["status"]]
        self.ran = ~np.isin(self.status, ["", Status.SKIPPED.value])
        self.failed = np.isin(self.status, FAILED)
        self.nfev, self.f, self.f0 = map(self.column, ["nfev", "f", "f0"])
        self.answered = self.where(runs["judged"] == "answer")
        self.f_at_x = self.column("f_at_x")
        self.constrained = self.problems["n_constraints"].to_numpy(int) > 0
        # A solver that never called the objective took no part, whatever it returned.
        self.idle = self.ran.any(axis=(0, 2)) & ~(self.nfev > 0).any(axis=(0, 2))

    def column(self, name: str) -> np.ndarray:
        values = np.full(self.shape, np.nan)
        values[self._places] = self.study.runs[name].to_numpy(float)
        return np.where(self.ran, values, np.nan)

    def where(self, flags: Iterable[bool]) -> np.ndarray:
        """From a flag for each row of the study's runs."""
        values = np.zeros(self.shape, dtype=bool)
        values[self._places] = list(flags)
        return values

    def distinct(self, problems: Iterable[int]) -> list[str]:
        """The names of these problems, with all levels of one as one."""
        families = dict.fromkeys(self.families[list(problems)])
        return [self._family_names[family] for family in families]

    def least_known(self, solvers: Sequence[int]) -> np.ndarray:
        """Each problem's f_L: the least of f*, its starts and these solvers' answers.

        It is taken over every level and repeat. In one repeat alone, the best of several poor
        answers would count as the minimum. With constraints a known f* stands, since an answer
        can undercut it by using the tolerance on them.
        """
        answers = np.where(self.answered, self.f_at_x, self.f)[:, [*solvers]]
        starts = np.where(self.infeasible("violation0"), np.nan, self.f0)
        f_stars = self.problems["f_star"].to_numpy(float)
        least = np.full(len(self._family_names), np.inf)
        for values in (answers[:, ~self.idle[[*solvers]]], starts, f_stars):
            finite = np.where(np.isfinite(values), values, np.inf)
            np.minimum.at(least, self.families[np.indices(finite.shape)[0]], finite)
        return np.where(self.constrained & np.isfinite(f_stars), f_stars, least[self.families])

    def infeasible(self, violation: str) -> np.ndarray:
        """The runs whose violation in this column is beyond the study's tolerance."""
        if not self.constrained.any():
            return np.zeros(self.shape, dtype=bool)
        limit = allowed(self.column("violation0"), self.study.settings["feasibility"])
        return self.column(violation) > limit

    def termination_cost(self) -> np.ndarray:
        """Evaluations until the solver stopped by itself, with some finite value in hand."""
        stopped = np.isin(self.status, [Status.CONVERGED.value, Status.STALLED.value])
        return np.where(self.ran & ~(stopped & np.isfinite(self.f)), np.inf, self.nfev)

    def contests(self) -> Iterator[Contest]:
        """Read the histories, holding those of one contest at a time."""
        f_stars = self.problems["f_star"].to_numpy(float)
        f_lows = self.least_known(range(len(self.solvers))).tolist()
        outside = self.infeasible("violation0").any(axis=1)
        for p, k in np.argwhere(self.ran.any(axis=1)).tolist():
            traces = {s: self._trace(p, s, k) for s in np.flatnonzero(self.ran[p, :, k]).tolist()}
            starts = [f0 for f0 in self.f0[p, :, k] if np.isfinite(f0)]
            # Where f fails at the start, the worst first value of any solver stands in for it.
            starts = starts or [trace.value[0] for trace in traces.values() if len(trace.value)]
            f0 = float(max(starts, default=np.inf))
            if outside[p, k]:
                f0 = _in_place_of_infeasible(f0, f_lows[p])
            yield Contest(p, k, f0, f_stars[p], traces, f_lows[p])

    def _trace(self, p: int, s: int, k: int) -> Trace:
        run = self.ids[p], self.solvers[s], k
        if self.answered[p, s, k] and not self.idle[s]:
            return Trace.kept(self.study.curve(*run), self.f_at_x[p, s, k])
        return Trace.of(self.study.history(*run))


def _in_place_of_infeasible(f0: float, f_low: float) -> float:
    """The value that gaps are measured from if x0 is infeasible, where f may be below f_L."""
    return f_low + max(abs(f0 - f_low), abs(f_low), LEAST_SCALE)


def _labels(solvers: list[str]) -> list[str]:
    """Names fit to show: without the machine's paths, and still distinct."""
    seen: Counter[str] = Counter()
    labels = []
    for solver in solvers:
        label = one_line(without_paths(solver))
        seen[label] += 1
        labels.append(label if seen[label] == 1 else f"{label} ({seen[label]})")
    return labels
