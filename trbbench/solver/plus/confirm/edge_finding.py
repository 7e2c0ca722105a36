"""Where f starts to fail along one axis, found by bisection."""

import math

import numpy as np

from ...kernels.linalg import Array
from ..state import Gauge, Position, Stage

PRECISION = 1e-9  # in units, to which an edge is found
SQUARE = 1e-2  # in units: an edge that stays put over such a move is taken for a bound
BEYOND = [10.0, 1e3]  # in precisions: f fails there too, unless the failure was a stray one
STRIDE, FARTHEST = 8.0, 1e3  # the growth of steps in search of the edge, and their limit in units
TRIALS = 80  # enough to stride out to that limit and bisect back to the precision
RISEN = 3.0  # in blurs: f has passed its minimum
NEIGHBOURS = 10  # for each variable: the latest points on the edge that predict the next
ABOVE_ROUNDING, NEARLY = 10.0, 1.01  # the least precision in roundings of x, and its own slack
TWINS = 1e3  # in precisions: nearer points say nothing of the edge's tilt
LOCALITY, RANK = 1.5, 1e-6  # the power of distance that discounts a point; a direction that counts


class Edge:
    """Where f fails along axis k, as a function of the other variables."""

    def __init__(self, at: Position, gauge: Gauge, k: int, sign: float, reach: float) -> None:
        self.at, self.gauge, self.k, self.sign, self._reach = at, gauge, k, sign, reach
        self.others = np.arange(at.n) != k
        self.precision = max(PRECISION, ABOVE_ROUNDING * float(at.resolution()[k]))
        self.found: list[Array] = []
        self.best = at.x, at.f
        self._miss = 1.0  # of the last prediction, over its distance

    def locate(self) -> Stage[bool]:
        """Move to the edge, if f is lower there. False if the failure was a stray one."""
        at, self.best = self.at, (self.at.x, self.at.f)
        x, _, on_edge = yield from self.find(at.x, self._reach)
        if not on_edge or not np.isnan((yield self._beyond(x, BEYOND))).all():
            return False
        at.x, at.f = self.best
        return True

    def is_square(self) -> Stage[bool]:
        """Whether the edge comes no further out when the other variables move."""
        for way in (1.0, -1.0) if self.at.n > 1 else ():
            x = self.at.point(way * SQUARE * self.at.inward())
            x[self.k] = self.found[0][self.k]
            if not np.isnan((yield self._beyond(x, [2.0]))).all():
                return False
        return True

    def _beyond(self, x: Array, precisions: list[float]) -> Array:
        points = np.tile(x, (len(precisions), 1))
        points[:, self.k] += (
            np.array(precisions) * self.sign * self.precision * self.at.unit[self.k]
        )
        return np.clip(points, *self.at.box)

    def find(self, x: Array, stride: float) -> Stage[tuple[Array, float, bool]]:
        """From x along the axis: the last point with a value, and whether f fails beyond it."""
        at, k = self.at, self.k
        good, f, bad, trial = None, math.nan, None, x
        for _ in range(TRIALS):
            value = yield trial
            if math.isnan(value):
                bad = trial
            elif bad is None and value > f + RISEN * self.gauge.blur():
                break  # f rises before any edge
            else:
                good, f = trial, value
            trial = trial.copy()
            if good is not None and bad is not None:
                if abs(good[k] - bad[k]) <= NEARLY * self.precision * at.unit[k]:
                    break
                trial[k] = 0.5 * (good[k] + bad[k])
                continue
            way = self.sign if bad is None else -self.sign
            before, trial[k] = (
                trial[k],
                np.clip(trial[k] + way * stride * at.unit[k], *at.box[:, k]),
            )
            stride *= STRIDE
            if trial[k] == before or stride > FARTHEST:
                break
        if good is not None and bad is not None:
            self.found.append(good)
        if good is not None and f < self.best[1]:
            self.best = good, f
        return x if good is None else good, f, good is not None and bad is not None

    def value(self, y: Array) -> Stage[float]:
        """f on the edge. The search starts where a plane through the nearest known points says."""
        at, k, x = self.at, self.k, self.at.x.copy()
        x[self.others] = y
        known = (np.array(self.found[-NEIGHBOURS * at.n :]) - x) / at.unit
        distance = np.linalg.norm(known[:, self.others], axis=1)
        order = np.argsort(distance, kind="stable")
        nearest, gap = known[order[0]], max(float(distance[order[0]]), self.precision)
        spans = known[order[1:]] - nearest
        spans /= (np.linalg.norm(spans, axis=1) + TWINS * self.precision)[:, None] ** LOCALITY
        tilt = np.linalg.lstsq(spans[:, self.others], spans[:, k], rcond=RANK)[0]
        guess = nearest[k] - tilt @ nearest[self.others]
        x[k] = np.clip(x[k] + guess * at.unit[k], *at.box[:, k])
        end, f, on_edge = yield from self.find(x, max(self.precision, min(self._miss * gap, 1.0)))
        if on_edge:
            self._miss = abs(end[k] - x[k]) / at.unit[k] / gap
        return f
