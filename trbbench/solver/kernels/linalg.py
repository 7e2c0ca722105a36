"""Vector and matrix passes over padded arrays (see simd.py)."""

from typing import Any

import numpy as np

from .compiler import helper
from .simd import LANES, if_less, load, splat, store, total

Array = np.ndarray


@helper
def clip(value: Any, low: Any, high: Any) -> Any:
    """Clip a pack."""
    return if_less(value, low, low, if_less(high, value, high, value))


@helper
def dot(a: Array, b: Array) -> float:
    s = splat(0.0)
    for i in range(0, a.size, LANES):
        s += load(a, i) * load(b, i)
    return total(s)


@helper
def clear(out: Array) -> None:
    for i in range(0, out.size, LANES):
        store(out, i, splat(0.0))


@helper
def assign(out: Array, factor: float, a: Array) -> None:
    """out = factor · a"""
    for i in range(0, out.size, LANES):
        store(out, i, factor * load(a, i))


@helper
def add(out: Array, factor: float, a: Array) -> None:
    """out += factor · a"""
    for i in range(0, out.size, LANES):
        store(out, i, load(out, i) + factor * load(a, i))


@helper
def _four_dots(matrix: Array, j: int, v: Array) -> tuple[float, float, float, float]:
    """Rows j to j + 3 times v: four independent sums keep the processor busy."""
    s0 = s1 = s2 = s3 = splat(0.0)
    for i in range(0, matrix.shape[1], LANES):
        x = load(v, i)
        s0 += load(matrix, (j, i)) * x
        s1 += load(matrix, (j + 1, i)) * x
        s2 += load(matrix, (j + 2, i)) * x
        s3 += load(matrix, (j + 3, i)) * x
    return total(s0), total(s1), total(s2), total(s3)


@helper
def row_dots(out: Array, matrix: Array, v: Array) -> None:
    """out = matrix · v"""
    rows = matrix.shape[0]
    whole = rows - rows % 4
    for j in range(0, whole, 4):
        out[j], out[j + 1], out[j + 2], out[j + 3] = _four_dots(matrix, j, v)
    for j in range(whole, rows):
        out[j] = dot(matrix[j], v)


@helper
def add_rows(out: Array, factors: Array, matrix: Array) -> None:
    """out += matrixᵀ · factors. Rows whose factor is zero are not read."""
    j0 = j1 = j2 = waiting = 0
    for j in range(matrix.shape[0]):
        if factors[j] == 0.0:
            continue
        if waiting < 3:
            j0, j1, j2, waiting = j, j0, j1, waiting + 1
            continue
        waiting = 0
        c0, c1, c2, c3 = factors[j0], factors[j1], factors[j2], factors[j]
        for i in range(0, matrix.shape[1], LANES):
            s = load(out, i) + c0 * load(matrix, (j0, i)) + c1 * load(matrix, (j1, i))
            store(out, i, s + c2 * load(matrix, (j2, i)) + c3 * load(matrix, (j, i)))
    for _ in range(waiting):
        add(out, factors[j0], matrix[j0])
        j0, j1 = j1, j2


@helper
def add_gram_product(out: Array, matrix: Array, weights: Array, v: Array) -> None:
    """out += Σ_j weights_j (row_j · v) row_j, reading the matrix from memory once."""
    rows, width = matrix.shape
    whole = rows - rows % 4
    for j in range(0, whole, 4):
        s0, s1, s2, s3 = _four_dots(matrix, j, v)
        c0, c1 = weights[j] * s0, weights[j + 1] * s1
        c2, c3 = weights[j + 2] * s2, weights[j + 3] * s3
        for i in range(0, width, LANES):
            s = load(out, i) + c0 * load(matrix, (j, i)) + c1 * load(matrix, (j + 1, i))
            store(out, i, s + c2 * load(matrix, (j + 2, i)) + c3 * load(matrix, (j + 3, i)))
    for j in range(whole, rows):
        add(out, weights[j] * dot(matrix[j], v), matrix[j])


@helper
def add_rows_and_dots(out: Array, factors: Array, matrix: Array, v: Array) -> None:
    """out += matrixᵀ · factors, then factors = matrix · v, reading the matrix from memory once."""
    for j in range(0, matrix.shape[0], 8):
        add_rows(out, factors[j:], matrix[j : j + 8])
        row_dots(factors[j:], matrix[j : j + 8], v)
