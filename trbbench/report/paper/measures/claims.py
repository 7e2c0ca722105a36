"""The quantitative claims of the paper's sections 5.3 and 5.4, each with its arithmetic."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from enum import Enum, auto
from functools import partial

import numpy as np

from trbbench.report.paper.measures.rerun import FIGURES, Side

# What each row adds to a figure, as [row, repeat], from TRB's columns and the baseline's.
PerRow = Callable[[Side, Side], np.ndarray]


class Unit(Enum):
    ROWS = auto()  # a sum over the rows
    PERCENT = auto()  # that sum as a percentage of the rows
    AVERAGE = auto()  # a mean over the rows

    def of_row(self, rows: int) -> float:
        """What one row's contribution of 1 adds to the figure."""
        return {Unit.ROWS: 1.0, Unit.PERCENT: 100 / rows, Unit.AVERAGE: 1 / rows}[self]


@dataclass(frozen=True)
class Claim:
    table: int
    text: str
    published: float | None  # the figure in the prose; None where only the table gives one
    per_row: PerRow
    unit: Unit = Unit.ROWS
    only: tuple[str, ...] = ("",)  # the claim is about the rows whose names begin so

    def rows(self, ids: np.ndarray) -> np.ndarray:
        return np.array([name.partition("/")[2].startswith(self.only) for name in ids])

    def figure(self, trb: Side, baseline: Side) -> float:
        """The figure on the given rows, as a mean over their repeats."""
        values = self.per_row(trb, baseline)
        return float(values.mean(axis=1).sum() * self.unit.of_row(len(values)))


def fewer(a: Side, b: Side) -> np.ndarray:
    return a.nfev < b.nfev


def lower(a: Side, b: Side) -> np.ndarray:
    return a.f < b.f


def _best(a: Side, b: Side) -> np.ndarray:
    """A profile's value at 1. The paper's percentages count two runs at the budget as a tie."""
    return a.nfev <= b.nfev


def _count(a: Side, _: Side) -> np.ndarray:
    return a.nfev


def faster(k: int, a: Side, b: Side) -> np.ndarray:
    return a.figures[..., FIGURES.index(k)] < b.figures[..., FIGURES.index(k)]


def _lead(a: Side, b: Side, start: float = 1.18, end: float = 1.58) -> np.ndarray:
    """How far a's profile lies above b's, on average over [start, end]."""
    least = np.minimum(a.nfev, b.nfev)
    a_ratio, b_ratio = (np.clip(side.nfev / least, start, end) for side in (a, b))
    return (b_ratio - a_ratio) / (end - start)


def _only_global(a: Side, b: Side) -> np.ndarray:
    return (a.f < 0.01) & (b.f > 1)  # bard's two minima are 0.008215 and 1.775


def _both_miss(a: Side, b: Side) -> np.ndarray:
    return np.isinf(a.figures[..., 0]) & np.isinf(b.figures[..., 0])


def _alone_misses(a: Side, b: Side) -> np.ndarray:
    return np.isinf(a.figures[..., -1]) & np.isfinite(b.figures[..., -1])


def _swapped(per_row: PerRow) -> PerRow:
    return lambda trb, baseline: per_row(baseline, trb)


def _table6() -> Iterator[Claim]:
    yield Claim(6, "problems on which both solvers miss 2 figures", 1, _both_miss)
    yield Claim(6, "problems on which only TRB misses 8 figures", 1, _alone_misses)
    for k, trb, bobyqa in zip(FIGURES, (73, 67, 70, 67), (17, 13, 13, 17), strict=True):
        wins = partial(faster, k)
        text = f"% of problems on which {{}} reaches {k} figures first"
        yield Claim(6, text.format("TRB"), trb, wins, Unit.PERCENT)
        yield Claim(6, text.format("BOBYQA"), bobyqa, _swapped(wins), Unit.PERCENT)


_FEWER = "problems on which {} needs fewer evaluations"
_LOWER = "problems on which {} ends with the lower f"
_AVERAGE = "average evaluations of {}"
_PROFILE = "% of problems on which {} is best or tied (Figure {})"
_NAMED = ("arwhead", "penalty3", "rosenbrock_ext", "chrosen-20", "chrosen-80")

CLAIMS = (
    Claim(2, _FEWER.format("TRB"), 17, fewer),
    Claim(2, _FEWER.format("NEWUOA"), 16, _swapped(fewer)),
    Claim(2, "problems with equal evaluations", 3, lambda a, b: a.nfev == b.nfev),
    Claim(2, _AVERAGE.format("TRB"), 1119, _count, Unit.AVERAGE),
    Claim(2, _AVERAGE.format("NEWUOA"), 1272, _swapped(_count), Unit.AVERAGE),
    Claim(2, _LOWER.format("TRB"), 14, lower),
    Claim(2, _LOWER.format("NEWUOA"), 18, _swapped(lower)),
    Claim(2, "only TRB finds bard's global minimum (1 is yes)", 1, _only_global, only=("bard",)),
    Claim(2, _PROFILE.format("TRB", 1), 55, _best, Unit.PERCENT),
    Claim(2, _PROFILE.format("NEWUOA", 1), 52, _swapped(_best), Unit.PERCENT),
    Claim(2, "TRB's mean lead in % over τ from 1.18 to 1.58 (Figure 1)", None, _lead, Unit.PERCENT),
    Claim(3, _FEWER.format("TRB"), 23, fewer),
    Claim(3, _AVERAGE.format("TRB"), 21219, _count, Unit.AVERAGE),
    Claim(3, _AVERAGE.format("NEWUOA"), 29611, _swapped(_count), Unit.AVERAGE),
    Claim(3, "problems on which TRB saves over 10000", 8, lambda a, b: b.nfev - a.nfev > 10_000),
    Claim(3, _LOWER.format("TRB"), 18, lower),
    Claim(3, _LOWER.format("NEWUOA"), 9, _swapped(lower)),
    Claim(3, "problems with equal f", 5, lambda a, b: a.f == b.f),
    Claim(3, "the 14 named " + _LOWER.format("TRB"), 14, lower, only=_NAMED),
    Claim(3, "problems that TRB ends within the budget (Figure 2)", 32, lambda a, _: ~a.unsolved),
    Claim(3, _PROFILE.format("TRB", 2), 71, _best, Unit.PERCENT),
    Claim(4, _FEWER.format("TRB"), 14, fewer),
    Claim(4, _PROFILE.format("TRB", 3), 93, _best, Unit.PERCENT),
    Claim(5, _FEWER.format("TRB"), 23, fewer),
    Claim(5, _PROFILE.format("TRB", 4), 78, _best, Unit.PERCENT),
    *_table6(),
)
