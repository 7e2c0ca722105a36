"""Where one reading stands on one table, and whether the paper's finding holds there."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from trbbench.report.measures.intervals import Estimate, geometric_mean
from trbbench.report.paper.measures.ratios import Measure, Ratios, papers_measure, printed_logs
from trbbench.report.paper.measures.rerun import BASELINES, TRB, Rerun, Side

MARGIN = 1.05  # ratios within this factor count as the same, where no interval says more
WIDEST = 1.25  # an interval whose ends differ by more cannot show that two solvers are level
# A final f is visibly higher if it exceeds the other by more than this share plus this amount.
HIGHER_BY = 1e-6, 1e-9

NEAR = 1.1  # a reading fits a table if its ratio is within this factor of the published one


class Direction(StrEnum):
    FEWER = "fewer"
    LEVEL = "level"  # within the margin, or with 1 inside the interval
    MORE = "more"


class Conclusion(StrEnum):
    HOLDS = "holds"
    SMALLER = "holds, smaller"
    FAILS = "does not hold"
    UNDECIDED = "undecided"

    @property
    def kind(self) -> Conclusion:
        """A smaller gain is still the paper's finding."""
        return Conclusion.HOLDS if self is Conclusion.SMALLER else self


def direction(ratio: Estimate) -> Direction:
    low, high = ratio.low, ratio.high
    if math.isnan(low):
        low, high = ratio.value / MARGIN, ratio.value * MARGIN
    return Direction.FEWER if high < 1 else Direction.MORE if low > 1 else Direction.LEVEL


def is_slight(ratio: Estimate) -> bool:
    return 1 / MARGIN <= ratio.value <= MARGIN


def conclude(published: float, ours: Estimate) -> Conclusion:
    """The paper's finding on a table is the direction of its ratio: a gain, or none."""
    if math.isnan(ours.low):
        return Conclusion.UNDECIDED
    found = direction(Estimate(published))
    if found is Direction.LEVEL:
        if ours.low > MARGIN or ours.high < 1 / MARGIN:
            return Conclusion.FAILS
        level = is_slight(ours) and ours.high < WIDEST * ours.low
        return Conclusion.HOLDS if level else Conclusion.UNDECIDED
    if direction(ours) is found:
        short = found is Direction.FEWER and ours.low > MARGIN * published
        return Conclusion.SMALLER if short else Conclusion.HOLDS
    return Conclusion.UNDECIDED if ours.low <= published <= ours.high else Conclusion.FAILS


@dataclass(frozen=True)
class Stops:
    """The rows on which TRB's final f differs visibly from Powell's, in most repeats."""

    higher: int
    lower: int
    early: list[str]  # the rows on which it ends higher, after fewer evaluations

    @classmethod
    def of(cls, ids: np.ndarray, logs: np.ndarray, trb: Side, powell: Side) -> Stops:
        def above(one: Side, other: Side) -> np.ndarray:
            f, g = (side.f[:, : logs.shape[1]] for side in (one, other))
            visibly = f > g + HIGHER_BY[0] * abs(g) + HIGHER_BY[1]
            return (visibly.mean(axis=1) > 0.5) & np.isfinite(logs[:, 0])

        higher, lower = above(trb, powell), above(powell, trb)
        early = [name.partition("/")[2] for name in ids[higher & (logs.mean(axis=1) < 0)]]
        return cls(int(higher.sum()), int(lower.sum()), early)


def _wins(logs: np.ndarray) -> float:
    return float((logs < 0).mean(axis=1).sum())


@dataclass(frozen=True)
class Result:
    table: int
    solver: str
    reading: str
    rows: int  # those that were measured
    wanted: int
    repeats: int
    ours: Mapping[Measure, Estimate]
    published: Mapping[Measure, float]  # on the same rows
    wins: float  # the rows on which TRB needs fewer by the paper's measure, in the mean
    published_wins: float
    same_final_f: Estimate
    stops: Stops
    published_stops: Stops

    @classmethod
    def of(cls, rerun: Rerun, ratios: Ratios, solver: str, reading: str) -> Result:
        logs = {measure: ratios.logs(rerun, measure, solver) for measure in Measure}
        printed = {measure: printed_logs(rerun, measure, logs[measure]) for measure in Measure}
        end, powell = logs[Measure.END], rerun.baseline
        return cls(
            rerun.number,
            solver,
            reading,
            rows=int(np.isfinite(end[:, 0]).sum()),
            wanted=len(end),
            repeats=end.shape[1],
            ours={measure: geometric_mean(logs[measure]) for measure in Measure},
            published={measure: geometric_mean(printed[measure]).value for measure in Measure},
            wins=_wins(logs[papers_measure(rerun.number)]),
            published_wins=_wins(printed[papers_measure(rerun.number)]),
            same_final_f=geometric_mean(ratios.to_same_final_f(rerun, solver)),
            stops=Stops.of(rerun.ids, end, rerun.ours[solver], rerun.ours[powell]),
            published_stops=Stops.of(
                rerun.ids, printed[Measure.END], rerun.printed[TRB], rerun.printed[powell]
            ),
        )

    @property
    def measure(self) -> Measure:
        return papers_measure(self.table)

    @property
    def early_stop(self) -> str:
        """How much of a gain at termination is an earlier stop at a higher f; empty if little."""
        ratio, same, stops = self.ours[Measure.END], self.same_final_f, self.stops
        ends_higher = stops.early and stops.higher > stops.lower
        if not (direction(ratio) is Direction.FEWER and ends_higher):
            return ""
        if not same.value > MARGIN * ratio.value:
            return ""
        if same.value < 1 / MARGIN:
            return "partly"
        return "mostly" if direction(same) is Direction.FEWER else "only"

    @property
    def conclusion(self) -> Conclusion:
        if self.rows < self.wanted:
            return Conclusion.UNDECIDED
        return conclude(self.published[self.measure], self.ours[self.measure])


# For each table with a measured row: the result of `trb`, then those of the other readings.
Results = Mapping[int, list[Result]]


def results(reruns: Mapping[int, Rerun], ratios: Ratios, readings: Mapping[str, str]) -> Results:
    found = {
        number: [Result.of(rerun, ratios, *named) for named in readings.items()]
        for number, rerun in reruns.items()
    }
    return {
        number: [trb, *(other for other in others if other.rows)]
        for number, (trb, *others) in found.items()
        if trb.rows
    }


def is_whole(found: Results) -> bool:
    return len(found) == len(BASELINES) and all(s.rows == s.wanted for s, *_ in found.values())


def allows_verdict(found: Results, repeats: int) -> bool:
    return repeats > 1 and is_whole(found)


def dissenting(trb: Result, others: Iterable[Result]) -> list[Result]:
    """The other readings under which the conclusion is of another kind."""
    return [s for s in others if s.conclusion.kind is not trb.conclusion.kind]


def fitting_readings(found: Results) -> dict[int, list[str]]:
    """Those near the published ratio at termination, on each table that has several readings."""

    def miss(result: Result) -> float:
        return abs(math.log(result.ours[Measure.END].value / result.published[Measure.END]))

    rows = {t: row for t, row in found.items() if row[0].measure is Measure.END and len(row) > 1}
    return {t: [s.reading for s in row if miss(s) <= math.log(NEAR)] for t, row in rows.items()}
