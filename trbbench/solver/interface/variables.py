"""The user's variables and the solver's: the latter are the free ones, scaled."""

import inspect
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from ..kernels.linalg import Array
from .options import real_array


def read_start_and_bounds(x0: Any, bounds: Any) -> tuple[Array, Array, Array]:
    """Checked copies of the start, clipped to the box, and of the lower and upper bounds."""
    x = np.atleast_1d(real_array("x0", x0))
    if x.ndim != 1 or x.size == 0:
        raise ValueError(f"x0 must be a vector with at least one entry, but has shape {x.shape}")
    if not np.isfinite(x).all():
        raise ValueError(f"x0 must be finite, but x0[{np.isfinite(x).argmin()}] is not")
    lower, upper = _read_bounds(bounds, x.size)
    wrong = ~((lower <= upper) & (lower < np.inf) & (upper > -np.inf))
    if wrong.any():
        i = wrong.argmax()
        raise ValueError(f"bounds leave x[{i}] no value: lower {lower[i]}, upper {upper[i]}")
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


def _read_bounds(bounds: Any, n: int) -> tuple[Array, Array]:
    if bounds is None:
        return np.full(n, -np.inf), np.full(n, np.inf)
    if hasattr(bounds, "lb") and hasattr(bounds, "ub"):
        sides, lengths = [np.atleast_1d(bounds.lb), np.atleast_1d(bounds.ub)], (1, n)
    else:
        try:
            sides, lengths = list(zip(*[(low, high) for low, high in bounds], strict=True)), (n, n)
        except (TypeError, ValueError):
            raise ValueError("bounds must be a Bounds or a sequence of (low, high) pairs") from None
    if not sides or any(len(side) not in lengths for side in sides):
        raise ValueError(f"bounds has {len(sides[0]) if sides else 0} entries, but x0 has {n}")
    lower, upper = (
        real_array("bounds", [none if bound is None else bound for bound in side])
        for side, none in zip(sides, (-np.inf, np.inf), strict=True)
    )
    if lower.ndim != 1 or upper.ndim != 1:
        raise ValueError("bounds must hold one number, or None, for each side of each variable")
    return np.broadcast_to(lower, n).copy(), np.broadcast_to(upper, n).copy()


class Space:
    """x = x0 + scale · u on the free variables; u is x itself where the scale is 1."""

    def __init__(self, x0: Array, lower: Array, upper: Array, scale: Array) -> None:
        self.x0, self.lower, self.upper = x0, lower, upper
        self.free = lower < upper
        self._scale = scale
        self._origin = np.where(scale == 1.0, 0.0, x0[self.free])
        self._identity = bool(self.free.all() and (scale == 1.0).all())
        with np.errstate(over="ignore"):
            self.start, self.low, self.high = map(self.to_solver, (x0, lower, upper))

    def to_solver(self, x: Array) -> Array:
        return (x[..., self.free] - self._origin) / self._scale

    def to_user(self, u: Array) -> Array:
        """The full point. A bound maps to that bound exactly, and nothing maps beyond it."""
        if self._identity:
            return u
        lower, upper = self.lower[self.free], self.upper[self.free]
        inner = np.clip(self._origin + self._scale * u, lower, upper)
        x = self.x0.copy()
        x[self.free] = np.where(u <= self.low, lower, np.where(u >= self.high, upper, inner))
        return x
