"""Read what callers give as real numbers. A marker for "missing" is NaN, never a number."""

import math
import reprlib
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


def read_vector(value: Any, source: str) -> Array:
    """What a function of the user's gave, which unlike an argument may hold no text and no None."""
    if type(value) is np.ndarray and value.dtype == float and value.ndim == 1:
        return value.copy()
    if _holds_no_number(value):
        raise ValueError(f"{source} must hold real numbers, not {reprlib.repr(value)}")
    array = real_array(source, value)
    if array.ndim > 1 and array.size not in (0, max(array.shape)):
        raise ValueError(f"{source} must be a vector, not of shape {array.shape}: use .ravel()")
    return array.ravel()


def read_number(name: str, value: Any) -> float:
    """An option: a real number of any library, but not a truth value and not NaN."""
    try:
        if np.shape(plain := _unmasked(value)) or np.asarray(plain).dtype.kind in "bmM":
            raise ValueError
        number = read_value(plain, name)
    except ValueError:
        raise TypeError(f"{name} must be a number, not {value!r}") from None
    if math.isnan(number):
        raise ValueError(f"{name} must not be NaN")
    return number


def _holds_no_number(value: Any) -> bool:
    if isinstance(value, np.ndarray):
        return value.dtype.kind in "OSU" and _holds_no_number(value.tolist())
    if isinstance(value, list | tuple):
        return any(map(_holds_no_number, value))
    return value is None or isinstance(value, str | bytes)


def _from_tensor(tensor: Any) -> Any:
    """NumPy takes no tensor that tracks gradients, is on a GPU, or has a type that it lacks."""
    tensor = tensor.detach()
    try:
        return np.asarray(tensor)
    except (TypeError, RuntimeError):
        return tensor.tolist() if hasattr(tensor, "tolist") else float(tensor)


def _unmasked(value: Any) -> Any:
    """NumPy would take the data under a mask, and refuse pandas' markers and some tensors."""
    if isinstance(value, float | int):
        return value
    if isinstance(value, list | tuple):
        return [_unmasked(item) for item in value]
    if hasattr(value, "detach"):
        return _from_tensor(value)
    if getattr(getattr(value, "dtype", None), "kind", "") == "V":  # bfloat16 and its like
        return np.asarray(value).astype(float)
    if hasattr(value, "mask") and hasattr(value, "filled"):
        return np.where(value.mask, np.nan, real_array("a masked array", value.filled(0)))
    return math.nan if type(value).__name__ in ("NAType", "NaTType") else value
