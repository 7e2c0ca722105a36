"""A search along a line by values alone, which is cheap beside the n that a gradient costs."""

import math
from bisect import bisect
from collections.abc import Generator

from ..kernels.linalg import Array
from .dense_qp import DenseQP

GROWTH = 4.0  # of the step, while the values keep falling
MAX_TRIALS = 30
MAX_REFINEMENTS = 16
WORTHWHILE = 0.1  # the least expected gain of a trial, as a share of the gain so far over n²
PROBE = 8.0  # in difference steps; noise does not grow with the step, as a true slope does
SUFFICIENT = 0.05  # the share of the slope's promise below which the slope is put to a test


class Line:
    """The values seen along the projection of x + t·d on the box, sorted by t."""

    def __init__(self, box: DenseQP, x: Array, f: float, d: Array, slope: float) -> None:
        self.box, self.x, self.d, self.slope = box, x, d, slope
        self.ts, self.fs, self.points = [0.0], [f], [x]
        self.best = 0

    def search(self, least_t: float) -> Generator[Array, float, bool]:
        """Minimise along the line. Returns False if a very short step belies the slope."""
        t, believed = 1.0, False
        for trial in range(MAX_TRIALS):
            point = self.box.point(self.x, t * self.d)
            if t <= least_t or (point == self.points[self.best]).all():
                break
            believed |= self._add(t, point, (yield point)) >= SUFFICIENT
            if trial == 1 and not believed:
                f = yield self.box.point(self.x, PROBE * least_t * self.d)
                if not 0.5 < (f - self.fs[0]) / (self.slope * PROBE * least_t) < 2.0:
                    return False
            t, gain = self._next()
            bracketed = 0 < self.best < len(self.ts) - 1
            if gain <= WORTHWHILE * (self.fs[0] - self.fs[self.best]) / self.x.size**2:
                break
            if bracketed and trial + 1 >= MAX_REFINEMENTS:
                break
        return True

    def _add(self, t: float, point: Array, f: float) -> float:
        """Record a value; returns its reduction over the one that the slope promised."""
        f, k = math.inf if math.isnan(f) else f, bisect(self.ts, t)
        self.ts.insert(k, t)
        self.fs.insert(k, f)
        self.points.insert(k, point)
        self.best = self.fs.index(min(self.fs))
        return (f - self.fs[0]) / (self.slope * t)

    def _next(self) -> tuple[float, float]:
        """The next t and its expected gain, from a parabola through the best values."""
        ts, fs, b = self.ts, self.fs, self.best
        if b == 0 or len(ts) == 2:
            bend = (fs[1] - fs[0] - self.slope * ts[1]) / ts[1] ** 2
            if b == 0:
                return max(0.1 * ts[1], -0.5 * self.slope / bend), math.inf
            slope = self.slope + 2.0 * bend * ts[1]
        else:
            k = min(b, len(ts) - 2)
            left = (fs[k] - fs[k - 1]) / (ts[k] - ts[k - 1])
            right = (fs[k + 1] - fs[k]) / (ts[k + 1] - ts[k])
            bend = (right - left) / (ts[k + 1] - ts[k - 1])
            slope = left + bend * (2.0 * ts[b] - ts[k - 1] - ts[k])
            if not math.isfinite(bend):  # a neighbour failed
                return ts[b], 0.0
        move = -0.5 * slope / bend if bend > 0.0 else math.inf
        if b == len(ts) - 1:
            move = min(move, (GROWTH - 1.0) * ts[b])
        t = ts[b] + move
        return t, 0.0 if t in ts or t == math.inf else -move * (slope + bend * move)
