"""Read the start, and check it against the bounds."""

from typing import Any

import numpy as np

from ...kernels.linalg import Array
from .bounds import PAIRS, may_be_transposed, read_bounds
from .names import Names
from .reals import read_value, real_array
from .warn import warn


def read_start_and_bounds(x0: Any, bounds: Any, names: Names) -> tuple[Array, Array, Array]:
    """Checked copies of the start, clipped to the box, and of the lower and upper bounds."""
    if names.as_dict:
        x0 = [read_value(value, f"{name!r} in x0") for name, value in x0.items()]
    x = np.atleast_1d(real_array("x0", x0))
    if x.ndim != 1 or x.size == 0:
        raise ValueError(f"x0 must be a vector with at least one entry, but has shape {x.shape}")
    if not np.isfinite(x).all():
        i = np.isfinite(x).argmin()
        name = names.label(i) if names.labels else f"x0[{i}]"
        raise ValueError(f"x0 must be finite, but {name} is not")
    lower, upper = read_bounds(bounds, x.size, names)
    transposed = may_be_transposed(bounds, x, lower, upper)
    wrong = ~((lower <= upper) & (lower < np.inf) & (upper > -np.inf))
    if wrong.any():
        i = wrong.argmax()
        why = f"lower {lower[i]}, upper {upper[i]}" + (f"; {PAIRS}" if transposed else "")
        raise ValueError(f"bounds leave {names.label(i)} no value: {why}")
    if transposed:
        first, second = (f"{lower[i]:g} <= {names.label(i)} <= {upper[i]:g}" for i in range(2))
        warn(f"the run takes {first} and {second}, since {PAIRS}")
    start = np.clip(x, lower, upper)
    if (start != x).any():
        name = names.label((start != x).argmax())
        warn(f"x0 lies outside the bounds, first in {name}, and was clipped to them")
    return start, lower, upper


def further_starts(starts: list[list[float]], x0: Array, lower: Array, upper: Array) -> Array:
    """The starts besides x0, clipped to the box, each once."""
    points = np.array(starts)
    if points.shape == (x0.size, 1):  # one start, written as a vector
        points = points.T
    if points.shape[1] != x0.size:
        raise ValueError(f"each row of starts must have {x0.size} entries, like x0")
    inside = np.clip(points, lower, upper)
    if (inside != points).any():
        warn("some of starts lie outside the bounds and were clipped to them")
    distinct = dict.fromkeys(map(tuple, [x0, *inside]))
    return np.array(list(distinct))[1:]
