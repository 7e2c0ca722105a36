"""The algebra of the local fit of `variant="plus"`; plus/model/local_model.py has the model."""

import math
from typing import NamedTuple

from .compiler import helper, kernel
from .linalg import Array, add, add_rows, assign, clear, dot, row_dots
from .simd import LANES

NUGGET = 1e-11  # on a unit diagonal; keeps the factor finite when points nearly coincide
RIDGE = 1e-8  # keeps g finite along directions that no point has probed

SHARED, SCALE, SCRATCH, WEIGHTS, PLACE = range(5)  # the rows of `by_point`


class Workspace(NamedTuple):
    """Padded scratch for a set of at most M points in n variables."""

    u: Array  # (M + 1) × n: the points, measured from the best one, times the metric's root
    columns: Array  # (M + n) × (n + 1): [y | values less the old curvature], then the ridge
    table: Array  # M × (M + n + 1)
    by_point: Array  # 5 × (M + n)
    triangle: Array  # (n + 2) × (n + 1)


class Prior(NamedTuple):
    cubic: float
    quartic: float
    rescaling: float
    noise: float  # the variance of a value, over that of the Hessian's error at unit distance


@helper
def _whiten(
    u: Array, shared: Array, prior: Prior, table: Array, scale: Array, column: Array
) -> None:
    """Given table = [0 | B], leave [R | R⁻ᵀ D B], where RᵀR = D K D has a unit diagonal.

    K_ij = p² + cubic · p³ + quartic · p⁴ + shared_i · shared_j + noise · (1 + δ_ij), with
    p = u_i · u_j. The 1 is the noise of the best value, which every difference shares.
    """
    m = u.shape[0]
    for i in range(m):
        row = table[i]
        row_dots(row[i:], u[i:], u[i])
        for j in range(i, m):
            p = row[j]
            row[j] = p * p * (1.0 + p * (prior.cubic + p * prior.quartic)) + shared[i] * shared[j]
            row[j] += prior.noise
        row[i] += prior.noise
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
        for j in range(first, i):
            table[i, j] = 0.0
        table[i, i] = pivot


@helper
def unwhiten(w: Workspace, m: int, z: Array) -> None:
    """z = D R⁻¹ z"""
    solved, side = w.by_point[SCRATCH], m + -m % LANES
    clear(solved)
    for j in range(m - 1, -1, -1):
        first = j - j % LANES
        solved[j] = (z[j] - dot(w.table[j, first:side], solved[first:])) / w.table[j, j]
        z[j] = solved[j] * w.by_point[SCALE, j]


@helper
def _regress(columns: Array, triangle: Array, factors: Array, slope: Array, doubt: Array) -> None:
    """Least squares for the last column on the others, by modified Gram–Schmidt.

    The last column is left as the residual, and `doubt` is the inverse of the normal matrix.
    """
    rows, n = columns.shape[0], triangle.shape[0] - 2
    squares, row = triangle[n], triangle[n + 1]
    for k in range(n):
        for i in range(rows):
            factors[i] = columns[i, k]
        clear(row)
        add_rows(row, factors, columns)
        squares[k] = row[k]
        assign(triangle[k], 1.0 / row[k], row)
        for i in range(rows):
            add(columns[i], -factors[i], triangle[k])
    for k in range(n - 1, -1, -1):  # each row becomes that of the inverse of the unit triangle
        slope[k] = triangle[k, n]
        clear(row)
        row[k] = 1.0
        for j in range(k + 1, n):
            slope[k] -= triangle[k, j] * slope[j]
            add(row, -triangle[k, j], triangle[j])
        assign(triangle[k], 1.0, row)
    for i in range(n):
        for j in range(i + 1):
            total = 0.0
            for k in range(i, n):
                total += triangle[i, k] * triangle[j, k] / squares[k]
            doubt[i, j] = doubt[j, i] = total


@helper
def _gather(
    points: Array, values: Array, best: int, unit: Array, delta: float, root: Array, w: Workspace
) -> int:
    """Fill `columns` and `u` from the points other than the best. Returns their number."""
    n, m = unit.size, 0
    for j in range(values.size):
        y = w.columns[m]
        clear(y)
        for i in range(n):
            y[i] = (points[j, i] - points[best, i]) / (unit[i] * delta)
        if dot(y, y) > 0.0:
            clear(w.u[m])
            add_rows(w.u[m], y, root[:n])
            y[n], w.by_point[PLACE, m] = values[j] - values[best], j
            m += 1
    return m


@kernel
def fit_locally(
    points: Array,
    values: Array,
    best: int,
    unit: Array,
    delta: float,
    root: Array,
    prior: Prior,
    w: Workspace,
    gradient: Array,
    hessian: Array,
    doubt: Array,
) -> tuple[float, int]:
    """Generalised least squares for g; the change of the Hessian follows from the multipliers.

    Lengths are in units of Δ · unit. Returns the size of the Hessian's error, NaN on failure, and
    the number of points that differ from the best.
    """
    n, m = unit.size, _gather(points, values, best, unit, delta, root, w)
    shared, scale = w.by_point[SHARED], w.by_point[SCALE]
    scratch, weights = w.by_point[SCRATCH], w.by_point[WEIGHTS]
    product, typical = w.u[w.u.shape[0] - 1], 0.0
    for j in range(m):
        clear(product)
        add_rows(product, w.columns[j], hessian[:n])
        shared[j] = 0.5 * delta**2 * dot(product, w.columns[j])
        w.columns[j, n] -= shared[j]
        typical += abs(shared[j]) / dot(w.u[j], w.u[j]) / m
    gain = math.sqrt(prior.rescaling) / typical if typical > 1e-290 else 0.0
    assign(shared, gain, shared)

    side, width = m + -m % LANES, w.columns.shape[1]
    table = w.table[:m, : side + width]
    for j in range(m):
        clear(table[j])
        assign(table[j, side:], 1.0, w.columns[j])
    _whiten(w.u[:m], shared, prior, table, scale, scratch)
    for j in range(m):
        assign(w.columns[j], 1.0, table[j, side:])
    for i in range(n):
        clear(w.columns[m + i])
        w.columns[m + i, i] = RIDGE
    _regress(w.columns[: m + n], w.triangle, scratch, gradient, doubt)

    size = 0.0
    for j in range(m):
        size = math.hypot(size, w.columns[j, n])
        weights[j] = w.columns[j, n]
    unwhiten(w, m, weights)
    resize = 1.0
    for j in range(m - 1, -1, -1):
        resize += gain * weights[j] * shared[j]
    for i in range(n):
        assign(hessian[i], resize, hessian[i])
    for j in range(m):
        row_dots(product, root[:n], w.u[j])
        for i in range(n):
            add(hessian[i], 2.0 * weights[j] / delta**2 * product[i], product)
    check = 0.0
    for i in range(n):
        gradient[i] /= delta
        check += gradient[i] + doubt[i, i] + hessian[i, i]
        for j in range(i):
            hessian[j, i] = hessian[i, j]
    return size / math.sqrt(max(1, m - n)) + 0.0 * check if m else math.nan, m


@kernel
def farthest(points: Array, best: int, unit: Array, root: Array, w: Workspace) -> int:
    """The point farthest from the best one, in the metric."""
    y, u, most, found = w.columns[0], w.u[0], -1.0, 0
    for j in range(points.shape[0]):
        for i in range(unit.size):
            y[i] = (points[j, i] - points[best, i]) / unit[i]
        clear(u)
        add_rows(u, y, root[: unit.size])
        if dot(u, u) > most:
            most, found = dot(u, u), j
    return found
