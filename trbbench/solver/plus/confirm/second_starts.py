"""A confirmed minimum may be a poor one. These are the signs of that, and where to start again."""

from typing import Any

import numpy as np

from ...kernels.linalg import Array
from ..approach.approach import approach, can_model
from ..approach.units import guess_units
from ..state import SIZE, Gauge, Position, Search, Stage, relay
from .edges import look_beyond_walls

CHANCES = 3  # second starts off flat ground in one run
CAUTION = 0.3  # the units of a second start, over those of the first
LOWER = 1e-6  # of f: a second start that gains less has found the same minimum
SINGULAR = 1e-7  # a curvature this far below the largest, for moves by each variable's size ...
LEVEL = 30.0  # ... and below this many times f, is flat
RETREAT = 0.9  # of the way along the flat directions to where the variables are smallest
ELSEWHERE = 0.1  # in units: a shorter retreat would only lead back


class SecondStarts:
    """Made before the approach, of which it remembers the start."""

    def __init__(self, search: Search, allowed: bool = False) -> None:
        self._search, self.allowed = search, allowed and can_model(search)
        self._origin, self._bounds, self._unit = search.at.x, search.at.box, search.at.unit.copy()
        self._chances = CHANCES

    def run(self) -> Stage[bool]:
        """True if the search has moved to a lower point."""
        search, at, gauge = self._search, self._search.at, self._search.gauge
        if (yield from look_beyond_walls(at, gauge, self._bounds)):
            return True
        if not self.allowed:
            return False
        for x in _off_the_flat(at, gauge, self._origin)[: self._chances]:
            self._chances -= 1
            unit = (
                self._unit if x is self._origin else np.minimum(self._unit, guess_units(x, at.box))
            )
            if (yield from start_again(search, x, unit)):
                return True
        return False


def start_again(search: Search, x: Array, unit: Array, vouched: bool = True) -> Stage[bool]:
    """Approach from x, with shorter steps and no long line search. True if that led lower."""
    at, gauge, history, belief, _ = search
    goal = at.f - max(LOWER * gauge.magnitude(), gauge.negligible())

    def watch(request: Array) -> Stage[Any]:
        values = yield request
        belief.settled &= not np.any(values < goal)
        return values

    other = search.restarted(x, CAUTION * unit)
    belief.settled = vouched  # should the budget end now, a confirmed minimum still stands
    yield from relay(approach(other, known=len(history), cautious=True), watch)
    belief.settled = False
    if not other.at.f < goal:
        return False
    at.x, at.f, at.unit, at.hessian = other.at.x, other.at.f, other.at.unit, other.at.hessian
    at.rescale(np.full(at.n, 1.0 / CAUTION))
    return True


def _off_the_flat(at: Position, gauge: Gauge, origin: Array) -> list[Array]:
    """Where to start again if x lies on a plateau or in a flat valley, and f is not 0 there.

    A fit ends so when one of its terms has died out or two have merged. No nearby point is lower,
    yet the answer is seldom the one wanted.
    """
    free = at.room().min(axis=0) > 0.0
    if at.hessian is None or not free.any() or gauge.has_vanished() or at.f >= gauge.first_value:
        return []
    size, value = np.maximum(at.sizes(), SIZE)[free], gauge.magnitude()
    curvatures, axes = np.linalg.eigh(at.hessian[np.ix_(free, free)] * np.outer(size, size))
    flat = axes[:, curvatures < min(max(SINGULAR * curvatures[-1], LOWER * value), LEVEL * value)]
    step = np.zeros(at.n)
    step[free] = -RETREAT * size * (flat @ (flat.T @ ((at.x / at.unit)[free] / size)))
    return [at.point(step)] * bool(abs(step).max() > ELSEWHERE) + [origin] * bool(flat.size)
