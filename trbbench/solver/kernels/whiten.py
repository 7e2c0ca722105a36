"""The dense part of the local fit of `variant="plus"` (see plus/local_model.py)."""

import math

from .compiler import kernel
from .linalg import Array, add_rows, assign, row_dots
from .simd import LANES

NUGGET = 1e-11  # on a unit diagonal; keeps the factor finite when points nearly coincide


@kernel
def whiten(
    u: Array, shared: Array, cubic: float, quartic: float, table: Array, work: Array
) -> None:
    """Given table = [0 | B], leave [R | R⁻ᵀ D B], where RᵀR = D K D has a unit diagonal.

    K_ij = p² + cubic · p³ + quartic · p⁴ + shared_i · shared_j with p = u_i · u_j.
    The diagonal of D is left in work[0].
    """
    m, scale, column = u.shape[0], work[0], work[1]
    for i in range(m):
        row = table[i]
        row_dots(row[i:], u[i:], u[i])
        for j in range(i, m):
            p = row[j]
            row[j] = p * p * (1.0 + p * (cubic + p * quartic)) + shared[i] * shared[j]
        scale[i] = 1.0 / math.sqrt(row[i] + 1e-14 * math.sqrt(row[i]))
    for i in range(m):
        first = i - i % LANES
        row = table[i, first:]
        for j in range(i, m):
            table[i, j] *= scale[j]
        assign(row, scale[i], row)
        table[i, i] = 1.0 + NUGGET
        for k in range(i):
            column[k] = -table[k, i]
        add_rows(row, column, table[:i, first:])
        pivot = math.sqrt(max(table[i, i], NUGGET))
        assign(row, 1.0 / pivot, row)
        table[i, first:i] = 0.0
        table[i, i] = pivot


@kernel
def unwhiten(table: Array, scale: Array, v: Array) -> None:
    """v = D R⁻¹ v"""
    for i in range(v.size - 1, -1, -1):
        value = v[i]
        for j in range(i + 1, v.size):
            value -= table[i, j] * v[j]
        v[i] = value / table[i, i]
    for i in range(v.size):
        v[i] *= scale[i]
