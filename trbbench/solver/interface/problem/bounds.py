"""Read bounds as SciPy's `minimize` does, and notice when they were meant another way."""

from typing import Any, NamedTuple

import numpy as np

from ...kernels.linalg import Array
from .names import Names
from .reals import real_array

PAIRS = (
    "bounds are read as one (low, high) pair for each variable; give (lower, upper) as "
    "scipy.optimize.Bounds(lower, upper)"
)


class Sides(NamedTuple):
    """Bounds as `least_squares` takes them. Unlike SciPy's `Bounds`, this keeps labels."""

    lb: Any
    ub: Any


def read_bounds(bounds: Any, n: int, names: Names) -> tuple[Array, Array]:
    """The lower and the upper bounds. A single pair holds for every variable."""
    if bounds is None:
        return np.full(n, -np.inf), np.full(n, np.inf)
    if hasattr(bounds, "lb") and hasattr(bounds, "ub"):
        sides = [names.ordered("bounds", side, None) for side in (bounds.lb, bounds.ub)]
        sides = [_entries(side) for side in sides]
    else:
        pairs = names.ordered("bounds", bounds, None)
        if pairs is not bounds:  # a parameter that is not named has no bounds
            pairs = [(None, None) if pair is None else pair for pair in pairs]
        try:
            sides = list(zip(*[(low, high) for low, high in pairs], strict=True))
        except (TypeError, ValueError):
            raise ValueError(f"bounds must be a Bounds or a sequence of pairs: {PAIRS}") from None
    if not sides or any(len(side) not in (1, n) for side in sides):
        count = next((len(side) for side in sides if len(side) not in (1, n)), 0)
        raise ValueError(f"bounds has {count} entries, but x0 has {n}")
    lower, upper = (
        real_array("bounds", [none if bound is None else _bare(bound) for bound in side])
        for side, none in zip(sides, (-np.inf, np.inf), strict=True)
    )
    if lower.ndim != 1 or upper.ndim != 1:
        raise ValueError("bounds must hold one number, or None, for each side of each variable")
    return np.resize(lower, n), np.resize(upper, n)


def _entries(side: Any) -> Any:
    """One side of the bounds as a sequence, in which None is still None."""
    if isinstance(side, list | tuple):
        return side
    return np.atleast_1d(real_array("bounds", side) if hasattr(side, "detach") else side)


def _bare(bound: Any) -> Any:
    return bound[0] if isinstance(bound, np.ndarray) and bound.shape == (1,) else bound


def may_be_transposed(bounds: Any, x0: Array, lower: Array, upper: Array) -> bool:
    """Whether two pairs look like (lower, upper), the form that `least_squares` takes."""
    if isinstance(bounds, Sides):
        return False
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
