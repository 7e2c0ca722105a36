"""What a user's objective returns."""

import math
from typing import Any

import numpy as np

REPEATS_WITHIN = 1e-9  # relative; a parallel sum need not repeat its last digits


def as_number(value: Any, source: str = "the objective") -> float:
    """A real number, or an array or a text that holds one. A masked value is NaN."""
    if isinstance(value, float):
        return float(value)
    if np.ma.is_masked(value) and np.size(value) == 1:
        return math.nan
    try:
        return float(np.asarray(value).item())
    except (TypeError, ValueError):
        raise TypeError(f"{source} must return one real number, not {value!r:.80}") from None


def as_vector(values: Any, source: str) -> np.ndarray:
    """Real numbers in any shape, as a new vector. A masked value is NaN."""
    try:
        if np.ma.isMaskedArray(values):
            values = np.where(np.ma.getmaskarray(values), math.nan, np.ma.getdata(values))
        vector = np.asarray(values)
        if vector.size and vector.dtype.kind in "biuf":
            return vector.astype(float).ravel()
    except (TypeError, ValueError):
        pass
    raise TypeError(f"{source} must return one or more real numbers, not {values!r:.80}")


def differ(one: float, other: float) -> bool:
    """Whether two values of one point are finite, and further apart than rounding puts them."""
    return math.isfinite(one - other) and not math.isclose(one, other, rel_tol=REPEATS_WITHIN)
