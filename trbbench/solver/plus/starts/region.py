"""Where starts are chosen: in the box or, where that is open, around x0."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...kernels.linalg import Array
from ..state import SIZE, Position

AROUND = 3.0  # times a variable's size: how far from x0 a missing bound is taken to lie
NO_BOUND = 1e15  # likewise: a bound so far away stands for none
WIDE = 0.2  # of the region: first steps so long pass over small dips
TRUSTED = 2.0  # times a variable's size at x0: a box may be far wider than f's features
BLOCK = 8  # starts that are spread evenly over each variable's range


class Region:
    """`unit` is a first step that suits the region, and `scale` one that also suits x0."""

    def __init__(self, at: Position) -> None:
        self._at, size = replace(at), np.maximum(SIZE * at.unit, abs(at.x))
        self.n, self.random = at.n, np.random.default_rng(0)
        around = at.x + AROUND * np.array([-size, size])
        self.low, self.high = np.where(abs(at.box - at.x) < NO_BOUND * size, at.box, around)
        self.unit = np.maximum(WIDE * self.high - WIDE * self.low, 5e-324)
        self.scale = np.minimum(self.unit, TRUSTED * size)
        self._draws = self._latin_hypercubes()

    def draw(self) -> Array:
        return next(self._draws)

    def _latin_hypercubes(self) -> Iterator[Array]:
        while True:
            cells = self.random.random((BLOCK, self.n)).argsort(axis=0)
            for share in (cells + self.random.random(cells.shape)) / BLOCK:
                x = np.clip((1.0 - share) * self.low + share * self.high, self.low, self.high)
                if not self._at.contains(x):  # the nearest point that is allowed lies on a face
                    x = self._at.x + self.random.random() ** (1 / self.n) * (
                        self.inside(x) - self._at.x
                    )
                yield self.inside(x)

    def inside(self, x: Array) -> Array:
        """The nearest point that the bounds and linear constraints allow."""
        x, at = np.clip(x, *self._at.box), self._at
        return x if at.linear is None or at.contains(x) else at.point(at.step_to(x))

    def chord(self, x: Array, k: int) -> tuple[float, float]:
        """The range of variable k, with the others as in x."""
        low, high = min(self.low[k], x[k]), max(self.high[k], x[k])
        if self._at.linear is not None:
            matrix, upper = self._at.linear
            slack, slopes = np.maximum(upper - matrix @ x, 0.0), matrix[:, k]
            low = (x[k] + slack[slopes < 0.0] / slopes[slopes < 0.0]).max(initial=low)
            high = (x[k] + slack[slopes > 0.0] / slopes[slopes > 0.0]).min(initial=high)
        return float(low), float(high)

    def scale_at(self, x: Array) -> Array:
        """It grows where x is far larger than x0."""
        return np.maximum(self.scale, np.minimum(self.unit, abs(x) / SIZE))

    def distance(self, x: Array, others: Array) -> Array:
        return (abs(others - x) / self.scale_at(x)).max(axis=-1)
