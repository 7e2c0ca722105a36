"""One solver's evaluations over another's, row by row, by the two measures of the verdict."""

from __future__ import annotations

from collections.abc import Mapping
from enum import StrEnum

import numpy as np

from trbbench.report.measures.contests import Contest
from trbbench.report.measures.costs import Hits, TargetRule
from trbbench.report.measures.goals import TOLERANCES
from trbbench.report.measures.outcomes import Outcomes
from trbbench.report.paper.measures.rerun import BALL, OTHER_TARGET, TRB, Rerun, Side

CAP = 4.0  # the most that one target can count; a missed target counts this much
POWELL = "powell"  # as a rival: the baseline of the row's table


class Measure(StrEnum):
    END = "at termination"
    ACCURACY = "to equal accuracy"

    @property
    def key(self) -> str:
        return self.name.lower()


def papers_measure(table: int) -> Measure:
    """The only measure that the paper prints for this table."""
    return Measure.ACCURACY if table == 6 else Measure.END


def cost(rerun: Rerun, hits: Hits, solver: str) -> np.ndarray:
    """Evaluations to each target, as [row, repeat, target]."""
    return rerun.take(np.moveaxis(hits.cost, 0, -1), solver)


class Ratios:
    """Each pair has targets of its own, so that no third solver changes its ratios.

    They are those of the tolerances, and then the higher of the pair's two final values.
    """

    def __init__(
        self, outcomes: Outcomes, baselines: Mapping[str, str], solvers: list[str]
    ) -> None:
        def between(solver: str, rival: str) -> TargetRule:
            def rule(contest: Contest) -> np.ndarray:
                other = baselines.get(outcomes.ids[contest.problem]) if rival == POWELL else rival
                pair = [s for s, name in enumerate(outcomes.solvers) if name in (solver, other)]
                final = max(
                    (contest.traces[s].least for s in pair if s in contest.traces), default=0
                )
                same = final + 1e-12 * abs(final)  # values that differ by rounding are the same
                return np.append(contest.targets(contest.least_of(pair)), same)

            return rule

        pairs = [(TRB, BALL), *((solver, POWELL) for solver in solvers)]
        self.hits = {pair: Hits(outcomes, between(*pair), len(TOLERANCES) + 1) for pair in pairs}

    def logs(self, rerun: Rerun, measure: Measure, solver: str, rival: str = POWELL) -> np.ndarray:
        """The ratios' logarithms as [row, repeat], over the repeats that `solver` has.

        A row is NaN unless both solvers ended normally in all of those.
        """
        other = rerun.baseline if rival == POWELL else rival
        if measure is Measure.ACCURACY and rerun.number != 6:
            costs = (cost(rerun, self.hits[solver, rival], s)[..., :-1] for s in (solver, other))
            logs = _to_targets(*costs)
        else:
            logs = _from_columns(rerun, measure, rerun.ours[solver], rerun.ours[other])
        return _measured(rerun, logs, solver, other)

    def to_same_final_f(self, rerun: Rerun, solver: str) -> np.ndarray:
        """Likewise, until each has the final f of the one that ends higher."""
        pair = solver, rerun.baseline
        costs = (cost(rerun, self.hits[solver, POWELL], s)[..., -1:] for s in pair)
        return _measured(rerun, _to_targets(*costs), *pair)


def _measured(rerun: Rerun, logs: np.ndarray, solver: str, other: str) -> np.ndarray:
    repeats = rerun.repeats(solver)
    rows = rerun.measured(solver, other, repeats=repeats)
    return np.where(rows[:, None], logs[:, :repeats], np.nan)


def printed_logs(rerun: Rerun, measure: Measure, ours: np.ndarray) -> np.ndarray:
    """The same from the printed table, on the rows that `ours` has; NaN if it is not printed."""
    logs = _from_columns(rerun, measure, rerun.printed[TRB], rerun.printed[rerun.baseline])
    known = np.isfinite(ours[:, :1]) & (measure is papers_measure(rerun.number))
    return np.where(known, logs, np.nan)


def _from_columns(rerun: Rerun, measure: Measure, ours: Side, theirs: Side) -> np.ndarray:
    if measure is Measure.ACCURACY:
        logs = _to_targets(ours.figures, theirs.figures)
        return np.where((rerun.ids == OTHER_TARGET)[:, None], np.nan, logs)
    with np.errstate(invalid="ignore", divide="ignore"):
        return np.log(ours.nfev / theirs.nfev)


def _to_targets(ours: np.ndarray, theirs: np.ndarray) -> np.ndarray:
    with np.errstate(invalid="ignore"):
        ratios = np.clip(np.where(ours == theirs, 1.0, ours / theirs), 1 / CAP, CAP)
    return np.log(ratios).mean(axis=2)
