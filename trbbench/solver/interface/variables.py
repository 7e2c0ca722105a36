"""The user's variables and the solver's: the latter are the free ones, scaled."""

import inspect
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from ..kernels.linalg import Array
from .bounds import PAIRS, may_be_transposed, read_bounds
from .reals import real_array


def read_start_and_bounds(x0: Any, bounds: Any) -> tuple[Array, Array, Array]:
    """Checked copies of the start, clipped to the box, and of the lower and upper bounds."""
    x = np.atleast_1d(real_array("x0", x0))
    if x.ndim != 1 or x.size == 0:
        raise ValueError(f"x0 must be a vector with at least one entry, but has shape {x.shape}")
    if not np.isfinite(x).all():
        raise ValueError(f"x0 must be finite, but x0[{np.isfinite(x).argmin()}] is not")
    lower, upper = read_bounds(bounds, x.size)
    transposed = may_be_transposed(bounds, x, lower, upper)
    wrong = ~((lower <= upper) & (lower < np.inf) & (upper > -np.inf))
    if wrong.any():
        i = wrong.argmax()
        why = f"lower {lower[i]}, upper {upper[i]}" + (f"; {PAIRS}" if transposed else "")
        raise ValueError(f"bounds leave x[{i}] no value: {why}")
    if transposed:
        first, second = (f"{lower[i]:g} <= x[{i}] <= {upper[i]:g}" for i in range(2))
        warn(f"the run takes {first} and {second}, since {PAIRS}")
    start = np.clip(x, lower, upper)
    if (start != x).any():
        warn("x0 lies outside the bounds and was clipped to them")
    return start, lower, upper


def warn(message: str) -> None:
    """Warn at the first caller outside the solver."""
    frame, level = inspect.currentframe(), 1
    while frame and Path(frame.f_code.co_filename).parent == Path(__file__).parent:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, RuntimeWarning, stacklevel=level)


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
