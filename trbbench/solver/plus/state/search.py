"""The parts of the state together, for the stages that run other stages."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...kernels.linalg import Array
from .belief import Belief
from .gauge import ACCURACY, Gauge
from .history import History
from .position import Position

CLEARLY = 10.0  # times a negligible gain: less may be the luck of rounding
ELSEWHERE = 100.0  # in tolerances: a nearer point shares the confirmation of x


class Search(NamedTuple):
    at: Position
    gauge: Gauge
    history: History
    belief: Belief

    @classmethod
    def begin(cls, at: Position, rho_end: float | None, belief: Belief) -> "Search":
        noise = belief.noise
        return cls(at, Gauge(at, noise, rho_end, at.f), History(at.n, noise.digits), belief)

    def restarted(self, x: Array, unit: Array) -> "Search":
        """A search elsewhere that shares this one's history and noise."""
        at = replace(self.at, x=x, f=math.inf, unit=unit, hessian=None, length=1.0)
        return self._replace(at=at, gauge=replace(self.gauge, at=at))

    def catch_up(self) -> bool:
        """Move to the lowest point seen. True if it is clearly lower than x, and elsewhere."""
        at, gauge, k = self.at, self.gauge, int(np.argmin(self.history.fs))
        x, f = self.history.xs[k], self.history.fs[k]
        as_good_as_zero = ACCURACY**2 * gauge.span() * gauge.has_vanished()
        margin = max(CLEARLY * gauge.negligible(), as_good_as_zero)
        if gauge.noise.random or not (at.contains(x) and f < at.f - margin):
            return False
        elsewhere = (abs(at.step_to(x)) > ELSEWHERE * gauge.tolerance()).any()
        at.move(x, f)
        return bool(elsewhere)
