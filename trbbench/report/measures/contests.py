"""A run reduced to what it is judged by, and the runs that compete on one problem."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from trbbench.report.measures.goals import TOLERANCES, Goal


@dataclass(frozen=True)
class Trace:
    """The evaluations (counted from 1) at which a run improved for good, and the values there."""

    index: np.ndarray
    value: np.ndarray
    length: int
    curve: np.ndarray = field(repr=False)  # the value in hand after each evaluation; may rise

    @classmethod
    def of(cls, history: np.ndarray) -> Trace:
        """Of a run that is judged by the least value of its history."""
        best = np.minimum.accumulate(_valid(history))
        return cls.kept(best, best[-1] if len(best) else np.inf)

    @classmethod
    def kept(cls, curve: np.ndarray, answer: float) -> Trace:
        """Of a run that held `curve`, and then gave a point with the value `answer`.

        A value counts from the evaluation after which the run never held a worse one. So a lucky
        point that it gave up earns nothing, and an answer that it never tried costs the whole run.
        """
        held = _valid(np.append(curve, answer))
        worst = np.maximum.accumulate(held[::-1])[::-1]
        improved = np.flatnonzero(worst < np.append(np.inf, worst[:-1]))
        index = np.minimum(improved + 1, max(len(curve), 1))
        return cls(index, worst[improved], len(curve), held[:-1])

    @property
    def least(self) -> float:
        """The value that the run ended with."""
        return float(self.value[-1]) if len(self.value) else np.inf

    def first_hits(self, targets: np.ndarray) -> np.ndarray:
        """The first evaluation at or under each target; infinity if there is none."""
        return np.append(self.index, np.inf)[np.searchsorted(-self.value, -targets)]


def _valid(values: np.ndarray) -> np.ndarray:
    return np.where(np.isfinite(values), values, np.inf)


@dataclass(frozen=True)
class Contest:
    """The runs of all solvers on one repeat of one problem, keyed by the solver's position."""

    problem: int
    repeat: int
    f0: float
    f_star: float  # NaN if unknown
    traces: dict[int, Trace]
    f_low: float  # the least value known for the problem, from every level and repeat

    def least_of(self, solvers: Iterable[int]) -> float:
        """The least value of the start and of these solvers' answers, in this contest alone."""
        return min([self.f0, *(self.traces[s].least for s in solvers if s in self.traces)])

    def targets(self, f_low: float) -> np.ndarray:
        """Moré and Wild's test: all but a share τ of the possible reduction."""
        return np.array([Goal(tau).target(self.f0, f_low, self.f_star) for tau in TOLERANCES])

    def left(self, values: np.ndarray) -> np.ndarray:
        """The relative gap: the share of the possible reduction that each value leaves."""
        f_low = self.f_low
        if not self.f0 > f_low:
            return np.ones_like(values)
        with np.errstate(over="ignore", invalid="ignore"):
            shares = (values / 2 - f_low / 2) / (self.f0 / 2 - f_low / 2)  # halves cannot overflow
        return np.where(np.isnan(shares), np.inf, shares)
