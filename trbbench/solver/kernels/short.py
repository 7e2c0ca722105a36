"""What every step asks of short vectors, at a fraction of the cost of NumPy's calls."""

from functools import lru_cache

import numpy as np

from .compiler import Matrix, Vector, loops
from .linalg import Array


def median(values: Array) -> float:
    ordered = sorted(values.tolist())
    return 0.5 * (ordered[(len(ordered) - 1) // 2] + ordered[len(ordered) // 2])


def clipped(values: Array, low: Array | float, high: Array | float) -> Array:
    return np.minimum(np.maximum(values, low), high)


def finite(values: Array) -> Array:
    """With 0 for whatever is not finite."""
    return np.where(np.isfinite(values), values, 0.0)


@lru_cache(maxsize=16)
def pairs(n: int, gap: int) -> Array:
    """The i, and the j, of all i + gap ≤ j < n. The array is shared."""
    return np.array(np.triu_indices(n, gap))


@loops
def largest(v: Vector) -> float:
    """max |v|, which is NaN if an entry is, and 0 if there is none."""
    most = 0.0
    for i in range(v.size):
        if v[i] != v[i]:
            return v[i]
        most = max(most, abs(v[i]))
    return most


@loops
def form(matrix: Matrix, v: Vector) -> float:
    """vᵀ · matrix · v"""
    total = 0.0
    for i in range(v.size):
        row = 0.0
        for j in range(v.size):
            row += matrix[i, j] * v[j]
        total += v[i] * row
    return total
