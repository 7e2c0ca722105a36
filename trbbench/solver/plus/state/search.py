"""The parts of the state together, for the stages that run other stages."""

import math
from dataclasses import replace
from typing import NamedTuple

from ...kernels.linalg import Array
from .belief import Belief
from .gauge import ACCURACY, Gauge
from .history import History
from .position import Position
from .task import Task

RUNAWAY = 1e20  # in first units: far beyond any minimum, yet short of overflow in a model
CLEARLY = 10.0  # times a negligible gain: less may be the luck of rounding
ELSEWHERE = 100.0  # in tolerances: a nearer point shares the confirmation of x


class Search(NamedTuple):
    at: Position
    gauge: Gauge
    history: History
    belief: Belief
    task: Task

    @classmethod
    def begin(cls, at: Position, rho_end: float | None, belief: Belief, task: Task) -> "Search":
        gauge = Gauge(
            at,
            belief.noise,
            rho_end,
            task.batch,
            abs(at.x) + RUNAWAY * max(at.unit.max(), 1.0),
            at.f,
        )
        return cls(at, gauge, History(at.n, belief.noise.digits, task.batch), belief, task)

    def restarted(self, unit: Array) -> "Search":
        """A search in other units that shares this one's history and noise."""
        at = replace(self.at, f=math.inf, unit=unit, hessian=None, length=1.0)
        return self._replace(at=at, gauge=replace(self.gauge, at=at))

    def catch_up(self) -> bool:
        """Move to the lowest point seen. True if it is clearly lower than x, and elsewhere."""
        at, gauge, (x, f) = self.at, self.gauge, self.history.lowest
        as_good_as_zero = ACCURACY**2 * gauge.span() * gauge.has_vanished()
        margin = max(CLEARLY * gauge.negligible(), as_good_as_zero)
        if gauge.noise.random or not (f < at.f - margin and at.contains(x)):
            return False
        elsewhere = (abs(at.step_to(x)) > ELSEWHERE * gauge.tolerance()).any()
        at.move(x, f)
        return bool(elsewhere)
