"""Read what callers give as real numbers. A marker for "missing" is NaN, never a number."""

import math
from typing import Any

import numpy as np

from ...kernels.linalg import Array


def real_array(name: str, value: Any) -> Array:
    """A new array of floats, or an error that names the argument."""
    try:
        array = np.asarray(_unmasked(value))
        if array.dtype.kind == "c":
            raise TypeError("it is complex")
        if array.dtype.kind in "mM":
            return np.where(np.isnat(array), np.nan, array.astype(float))
        if array.dtype.kind == "O":
            return np.array(_unmasked(array.tolist()), dtype=float)
        return array.astype(float)
    except (TypeError, ValueError, OverflowError, RecursionError) as error:
        raise ValueError(f"{name} must hold real numbers: {error}") from None


def read_value(value: Any, source: str) -> float:
    """A real number, or an array that holds just one."""
    if isinstance(value, float):
        return float(value)
    if value is not None and not isinstance(value, str | bytes):
        try:
            return float(real_array(source, value).item())
        except ValueError:
            pass
    raise ValueError(f"{source} must be one real number (a scalar), not {value!r}")


def _unmasked(value: Any) -> Any:
    """NumPy would take the data under a mask, and refuse pandas' markers."""
    if isinstance(value, float | int):
        return value
    if isinstance(value, list | tuple):
        return [_unmasked(item) for item in value]
    if hasattr(value, "mask") and hasattr(value, "filled"):
        return np.where(value.mask, np.nan, real_array("a masked array", value.filled(0)))
    return math.nan if type(value).__name__ in ("NAType", "NaTType") else value
