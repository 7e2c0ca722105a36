"""The user's variables and the solver's: the latter are the free ones, scaled."""

import numpy as np

from ...kernels.linalg import Array
from .polytope import Polytope


def free_box(lower: Array, upper: Array, polytope: Polytope | None) -> tuple[Array, Array, Array]:
    """Which variables neither their bounds nor an equality fix, and the box of those."""
    if polytope is not None:
        return polytope.kept, polytope.lower, polytope.upper
    free = lower < upper
    return free, lower[free], upper[free]


class Space:
    """x = x0 + scale · u on the free variables; u is x itself where the scale is 1."""

    polytope: Polytope | None = None  # only with linear constraints

    def __init__(
        self, x0: Array, lower: Array, upper: Array, scale: Array, polytope: Polytope | None = None
    ) -> None:
        self.x0, self.lower, self.upper, self.polytope = x0, lower, upper, polytope
        self.free, *box = free_box(lower, upper, polytope)
        self._scale = scale
        self._origin = np.where(scale == 1.0, 0.0, x0[self.free])
        self._identity = bool(self.free.all() and (scale == 1.0).all() and polytope is None)
        self._box = box if np.isfinite(box).any() else None
        with np.errstate(over="ignore"):
            self.low, self.high = ((side - self._origin) / scale for side in box)
        self.start = np.clip(self.to_solver(x0), self.low, self.high)

    def to_solver(self, x: Array) -> Array:
        return (x[..., self.free] - self._origin) / self._scale

    def to_user(self, u: Array) -> Array:
        """The full point. A bound maps to that bound exactly, and nothing maps beyond it."""
        if self._identity:
            return u
        x = self._origin + self._scale * u
        if self._box is not None:  # on short vectors these calls are quicker than clip and where
            lower, upper = self._box
            x = np.minimum(np.maximum(x, lower), upper)
            np.putmask(x, u >= self.high, upper)
            np.putmask(x, u <= self.low, lower)
        if self.polytope is not None:
            return self.x0.copy() if (u == self.start).all() else self.polytope.expand(x)
        if x.size == self.x0.size:
            return x
        full = self.x0.copy()
        full[self.free] = x
        return full

    def reaches(self, xs: Array) -> Array:
        """Which of these points the solver's variables can express, within the box or not."""
        fixed = self.lower == self.upper
        same = (xs[:, fixed] == self.x0[fixed]).all(axis=1)
        return same if self.polytope is None else same & self.contains(xs)

    def contains(self, xs: Array) -> Array:
        """Which of these points meet the bounds and the linear constraints."""
        inside = ((self.lower <= xs) & (xs <= self.upper)).all(axis=1)
        return inside if self.polytope is None else inside & self.polytope.holds(xs)

    def strays(self, u: Array) -> bool:
        """Whether u violates a linear inequality by more than `to_user` should mend."""
        return self.polytope is not None and self.polytope.strays(self._origin + self._scale * u)

    def inequalities(self) -> tuple[Array, Array] | None:
        """A and b of A u ≤ b, with rows of length 1. The start meets them exactly."""
        if self.polytope is None or self.polytope.inequalities.limit.size == 0:
            return None
        matrix, limit, _ = self.polytope.inequalities
        matrix, limit = matrix * self._scale, limit - matrix @ self._origin
        norms = np.linalg.norm(matrix, axis=1)
        matrix = matrix / norms[:, None]
        return matrix, np.maximum(limit / norms, matrix @ self.start)

    def derivative(self) -> Array:
        """Of x by u."""
        if self.polytope is None:
            return np.eye(self.x0.size)[:, self.free] * self._scale
        return self.polytope.derivative() * self._scale
