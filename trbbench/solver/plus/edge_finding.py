"""Where f starts to fail along one axis, found by bisection."""

import math

import numpy as np

from ..kernels.linalg import Array
from .state import Stage, State

PRECISION = 1e-9  # in units, to which an edge is found
SQUARE = 1e-2  # in units: an edge that stays put over such a move is taken for a bound


class Edge:
    """Where f fails along axis k, as a function of the other variables."""

    def __init__(self, s: State, k: int, sign: float, reach: float) -> None:
        self.s, self.k, self.sign, self._reach = s, k, sign, reach
        self.others = np.arange(s.n) != k
        self.precision = max(PRECISION, 10.0 * float(s.resolution()[k]))
        self.found: list[Array] = []
        self.best = s.x, s.f
        self._miss = 1.0  # of the last prediction, over its distance

    def locate(self) -> Stage[bool]:
        """Move the state to the edge, if f is lower there. False if the failure was a stray one."""
        s, self.best = self.s, (self.s.x, self.s.f)
        x, _, on_edge = yield from self.find(s.x, self._reach)
        if not on_edge or not np.isnan((yield self._beyond(x, [10.0, 1e3]))).all():
            return False
        s.x, s.f = self.best
        return True

    def is_square(self) -> Stage[bool]:
        """Whether the edge comes no further out when the other variables move."""
        for way in (1.0, -1.0) if self.s.n > 1 else ():
            x = self.s.point(way * SQUARE * self.s.inward())
            x[self.k] = self.found[0][self.k]
            if not np.isnan((yield self._beyond(x, [2.0]))).all():
                return False
        return True

    def _beyond(self, x: Array, precisions: list[float]) -> Array:
        points = np.tile(x, (len(precisions), 1))
        points[:, self.k] += np.array(precisions) * self.sign * self.precision * self.s.unit[self.k]
        return np.clip(points, *self.s.box)

    def find(self, x: Array, stride: float) -> Stage[tuple[Array, float, bool]]:
        """From x along the axis: the last point with a value, and whether f fails beyond it."""
        s, k = self.s, self.k
        good, f, bad, trial = None, math.nan, None, x
        for _ in range(80):
            value = yield trial
            if math.isnan(value):
                bad = trial
            elif bad is None and value > f + 3.0 * s.blur():
                break  # f rises before any edge
            else:
                good, f = trial, value
            trial = trial.copy()
            if good is not None and bad is not None:
                if abs(good[k] - bad[k]) <= 1.01 * self.precision * s.unit[k]:
                    break
                trial[k] = 0.5 * (good[k] + bad[k])
                continue
            way = self.sign if bad is None else -self.sign
            before, trial[k] = trial[k], np.clip(trial[k] + way * stride * s.unit[k], *s.box[:, k])
            stride *= 8.0
            if trial[k] == before or stride > 1e3:
                break
        if good is not None and bad is not None:
            self.found.append(good)
        if good is not None and f < self.best[1]:
            self.best = good, f
        return x if good is None else good, f, good is not None and bad is not None

    def value(self, y: Array) -> Stage[float]:
        """f on the edge. The search starts where a plane through the nearest known points says."""
        s, k, x = self.s, self.k, self.s.x.copy()
        x[self.others] = y
        known = (np.array(self.found[-10 * s.n :]) - x) / s.unit
        distance = np.linalg.norm(known[:, self.others], axis=1)
        order = np.argsort(distance, kind="stable")
        nearest, gap = known[order[0]], max(float(distance[order[0]]), self.precision)
        spans = known[order[1:]] - nearest
        spans /= (np.linalg.norm(spans, axis=1) + 1e3 * self.precision)[:, None] ** 1.5
        tilt = np.linalg.lstsq(spans[:, self.others], spans[:, k], rcond=1e-6)[0]
        guess = nearest[k] - tilt @ nearest[self.others]
        x[k] = np.clip(x[k] + guess * s.unit[k], *s.box[:, k])
        end, f, on_edge = yield from self.find(x, max(self.precision, min(self._miss * gap, 1.0)))
        if on_edge:
            self._miss = abs(end[k] - x[k]) / s.unit[k] / gap
        return f
