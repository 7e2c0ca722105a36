"""A search along a line by values alone, which is cheap beside the n that a gradient costs."""

import math
from bisect import bisect

import numpy as np

from ...kernels.linalg import Array
from ...kernels.short import largest
from ..state import Gauge, Position, Stage

GROWTH = 4.0  # of the step, while the values keep falling
SHRINKAGE = 0.1  # the most by which a trial in vain shortens the step, as its value may be wild
FAN = 8.0  # to the power 1 / √k: the ratio between the k steps of a batch
MAX_TRIALS = 30  # enough to grow a step by 1e18
MAX_REFINEMENTS = 16  # once the minimum is bracketed, since parabolas crawl at a kink
WORTHWHILE = 0.1  # the least expected gain of a trial, as a share of the gain so far over n²


class Line:
    """The values seen along the projection of x + t·d on the box, sorted by t."""

    def __init__(self, at: Position, gauge: Gauge, d: Array, slope: float) -> None:
        self.at, self.gauge, self.d, self.slope = at, gauge, d, slope
        self.ts, self.fs, self.points = [0.0], [at.f], [at.x]
        self.best = 0

    @property
    def gain(self) -> float:
        return self.fs[0] - self.fs[self.best]

    @property
    def blocked(self) -> bool:
        """Whether f fails just beyond the best point."""
        return self.fs[self.best + 1 : self.best + 2] == [math.inf]

    @property
    def beyond(self) -> float:
        """The t of the next point after the best."""
        return self.ts[min(self.best + 1, len(self.ts) - 1)]

    def search(self, misses: int) -> Stage[None]:
        """Minimise along the line, and move there. Gives up after `misses` trials without gain."""
        at, gauge, t, blur = self.at, self.gauge, 1.0, self.gauge.blur()
        rounds = math.ceil(at.n / gauge.batch)  # that a gradient takes
        for trial in range(1, MAX_TRIALS + 1):
            point = at.point(t * self.d)
            if not largest(point - self.points[self.best]):
                break
            if gauge.batch > 1:
                yield from self._fan_out(t)
            else:
                self._add(t, point, (yield point))
            t, gain = self._next()
            # A trial that has only overshot by far says nothing against the slope.
            overshot = self.best == 0 and t == SHRINKAGE * self.ts[1] and self._is_curved()
            misses -= not overshot
            if self.best == 0 and (misses <= 0 or -t * self.slope < blur):
                break
            if gain <= max(
                WORTHWHILE * self.gain / rounds**2, gauge.noise.level(self.fs[self.best])
            ):
                break
            if 0 < self.best < len(self.ts) - 1 and trial >= MAX_REFINEMENTS:
                break
        if self.best > 0:
            at.move(self.points[self.best], self.fs[self.best])

    def _is_curved(self) -> bool:
        """Whether the rise at the shortest trials falls faster than the step, unlike at a kink."""
        ts, rises = self.ts[1:3], [f - self.fs[0] for f in self.fs[1:3]]
        return len(ts) == 2 and rises[0] * ts[1] < 0.5 * rises[1] * ts[0] < math.inf

    def _fan_out(self, t: float) -> Stage[None]:
        """Evaluate t, and let the other workers try ever longer and shorter steps beside it."""
        k, count = bisect(self.ts, t), min(self.gauge.batch, MAX_TRIALS)
        low, high = self.ts[k - 1], self.ts[k] if k < len(self.ts) else math.inf
        ranks = np.arange(1, count + 1) // 2 * (-1.0) ** np.arange(count)
        ratio = FAN ** (1.0 / count**0.5)
        odds = (t - low) / (high - t if high < math.inf else 1.0) * ratio**ranks
        ts = low + (odds * (high - low) / (1.0 + odds) if high < math.inf else odds)
        known = {x.tobytes() for x in self.points}
        fresh = {x.tobytes(): (u, x) for u in ts[::-1] for x in [self.at.point(u * self.d)]}
        trials = [
            trial for key, trial in fresh.items() if key not in known and trial[0] not in self.ts
        ]
        if trials:
            for (u, x), f in zip(trials, (yield np.array([x for _, x in trials])), strict=True):
                self._add(float(u), x, float(f))

    def _add(self, t: float, point: Array, f: float) -> None:
        f, k = math.inf if math.isnan(f) else f, bisect(self.ts, t)
        self.ts.insert(k, t)
        self.fs.insert(k, f)
        self.points.insert(k, point)
        self.best = self.fs.index(min(self.fs))

    def _next(self) -> tuple[float, float]:
        """The next t and its expected gain, from a parabola through the best values."""
        ts, fs, b = self.ts, self.fs, self.best
        if b == 0 or len(ts) == 2:
            bend = (fs[1] - fs[0] - self.slope * ts[1]) / ts[1] ** 2
            if b == 0:
                return max(
                    SHRINKAGE * ts[1], -0.5 * self.slope / bend if bend > 0.0 else 0.0
                ), math.inf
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
