"""Compilation of objectives.

numba notices an edit only in a function's own file, so kernels call no kernel of another file.
"""

import functools
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from numpy.typing import NDArray

Vector = NDArray[np.float64]


def kernel(formula: Callable[..., Any], check_indices: bool = True) -> Callable[..., Any]:
    """Compile on first use. Division by zero gives inf or NaN, and a wrong index an error."""
    jit = functools.partial(numba.njit, error_model="numpy", boundscheck=check_indices)
    try:
        return jit(cache=True)(formula)
    except RuntimeError:  # neither the installation nor the user's cache folder is writable
        return jit()(formula)


def objective(formula: Callable[..., float], check_indices: bool = True) -> Callable[..., float]:
    """A kernel that takes any sequence of numbers, and is compiled for one type only."""
    compiled = kernel(formula, check_indices)

    @functools.wraps(formula)
    def evaluate(x: Any, *args: Any, **params: Any) -> float:
        point = np.array(x, dtype=np.float64)
        if point.ndim != 1:
            raise ValueError(f"x must be a vector, not an array of shape {point.shape}")
        return compiled(point, *args, **params)

    return evaluate


unchecked_objective = functools.partial(objective, check_indices=False)
