"""The user's variables and the solver's: the latter are the free ones, scaled."""

import numpy as np

from ...kernels.linalg import Array


class Space:
    """x = x0 + scale · u on the free variables; u is x itself where the scale is 1."""

    def __init__(self, x0: Array, lower: Array, upper: Array, scale: Array) -> None:
        self.x0, self.lower, self.upper = x0, lower, upper
        self.free = lower < upper
        self._scale = scale
        self._origin = np.where(scale == 1.0, 0.0, x0[self.free])
        self._identity = bool(self.free.all() and (scale == 1.0).all())
        box = lower[self.free], upper[self.free]
        self._box = box if np.isfinite(box).any() else None
        with np.errstate(over="ignore"):
            self.start, self.low, self.high = map(self.to_solver, (x0, lower, upper))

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
        if x.size == self.x0.size:
            return x
        full = self.x0.copy()
        full[self.free] = x
        return full
