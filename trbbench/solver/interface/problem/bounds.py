"""Read bounds as SciPy's `minimize` does, and notice when they were meant another way."""

from typing import Any

import numpy as np

from ...kernels.linalg import Array
from .reals import real_array

PAIRS = (
    "bounds are read as one (low, high) pair for each variable; give (lower, upper) as "
    "scipy.optimize.Bounds(lower, upper)"
)


def read_bounds(bounds: Any, n: int) -> tuple[Array, Array]:
    """The lower and the upper bounds. A single pair holds for every variable."""
    if bounds is None:
        return np.full(n, -np.inf), np.full(n, np.inf)
    if hasattr(bounds, "lb") and hasattr(bounds, "ub"):
        sides: list[Any] = [np.atleast_1d(bounds.lb), np.atleast_1d(bounds.ub)]
    else:
        try:
            sides = list(zip(*[(low, high) for low, high in bounds], strict=True))
        except (TypeError, ValueError):
            raise ValueError(f"bounds must be a Bounds or a sequence of pairs: {PAIRS}") from None
    if not sides or any(len(side) not in (1, n) for side in sides):
        raise ValueError(f"bounds has {len(sides[0]) if sides else 0} entries, but x0 has {n}")
    lower, upper = (
        real_array("bounds", [none if bound is None else _bare(bound) for bound in side])
        for side, none in zip(sides, (-np.inf, np.inf), strict=True)
    )
    if lower.ndim != 1 or upper.ndim != 1:
        raise ValueError("bounds must hold one number, or None, for each side of each variable")
    return np.resize(lower, n), np.resize(upper, n)


def _bare(bound: Any) -> Any:
    return bound[0] if isinstance(bound, np.ndarray) and bound.shape == (1,) else bound


def may_be_transposed(bounds: Any, x0: Array, lower: Array, upper: Array) -> bool:
    """Whether two pairs look like (lower, upper), the form that `least_squares` takes."""
    if x0.size != 2 or not isinstance(bounds, list | tuple | np.ndarray) or len(bounds) != 2:
        return False
    low, high = np.column_stack([lower, upper])
    if not (low < high).all():
        return False
    fits_other = ((low <= x0) & (x0 <= high)).all()
    no_room = (lower >= upper).any()
    if not ((lower <= x0) & (x0 <= upper)).all():
        return bool(fits_other or no_room)
    if isinstance(bounds[0], tuple):  # written as pairs, and the start agrees
        return False
    if isinstance(bounds, tuple):
        return bool(fits_other or no_room)
    return bool(no_room and isinstance(bounds[0], np.ndarray))
