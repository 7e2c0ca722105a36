"""Minimise a strictly convex quadratic under dense linear constraints and bounds.

The iteration is Goldfarb and Idnani's dual one (1983): start at the unconstrained minimum, and make
the most violated constraint active, releasing any whose multiplier falls to zero on the way.

The factors are not theirs, which measure lengths by H⁻¹ and so lose half the digits of cond(H).
An orthonormal basis Q is kept, a vector a row, whose first `free` vectors span the directions that
no active constraint blocks. In that basis the Hessian is UᵀU, and the active normals are the rows
from `free` on of T; U and T are upper triangular. Only rotations change the three. The point is
solved for afresh at each new active set, so a distant unconstrained minimum leaves no error behind.
"""

import math
from enum import IntEnum

import numpy as np

from .compiler import Matrix, Vector, helper, loops
from .linalg import Array

# Each is relative, for normals whose largest entry is 1.
ROUNDING = 1e-14  # a violation of this share of ‖d‖₂ is none
DEPENDENT = 1e-13  # a normal this near to the span of the active ones lies in it
IMPLIED = 1e-12  # the rounding that each active row may pass on to a row that depends on it
MOST_IMPLIED = 1e-9  # ... and all of them together
SINGULAR = 1e-15  # a pivot of this share of its diagonal entry is rounding
ADDITIONS = 20  # for each constraint, before we give up; about one is usual

Q, U, T = range(3)  # the planes of `factors`
# The rows of `vectors`. The first three are in the basis Q; the next four go by the rows of T.
TERM, POINT, IMAGE, LIMIT, SIDE, WEIGHT, CHANGE, GRADIENT = range(8)
# The rows of `limits`, which has a column for each row of the matrix and then each variable.
LOWER, UPPER, SIZE, SETTLED, MULTIPLIER = range(5)


class QpStatus(IntEnum):
    SOLVED = 0
    INFEASIBLE = 1
    NOT_CONVEX = 2  # the Hessian is not positive definite, to rounding
    FAILED = 3  # a number is not finite, or rounding made the active set cycle


_STATUSES = tuple(QpStatus)
_SOLVED, _INFEASIBLE, _NOT_CONVEX, _FAILED = map(int, QpStatus)


def solve_qp(
    hessian: Array,
    gradient: Array,
    matrix: Array,
    lower: Array,
    upper: Array,
    low: Array,
    high: Array,
) -> tuple[Array, Array, QpStatus]:
    """Minimise g·d + ½ dᵀHd subject to lower ≤ matrix·d ≤ upper and low ≤ d ≤ high.

    Equal sides make an equality, and an infinite side is absent. Only H's upper triangle is read.
    Returns d, the rows' multipliers and the status. g + Hd + matrixᵀ·multipliers vanishes on the
    free variables, so a multiplier is ≥ 0 at an upper side and ≤ 0 at a lower one. A variable at a
    bound equals it. Unless the status is SOLVED, d and the multipliers are 0.
    """
    d, multipliers, status = _solve(hessian, gradient, matrix, lower, upper, low, high)
    return d, multipliers, _STATUSES[status]


@loops
def _solve(
    hessian: Matrix,
    gradient: Vector,
    matrix: Matrix,
    lower: Vector,
    upper: Vector,
    low: Vector,
    high: Vector,
) -> tuple[Array, Array, int]:
    n, m = gradient.size, lower.size
    factors, vectors = np.zeros((3, n, n)), np.zeros((GRADIENT + 1, n))
    normals, limits = np.zeros((m + n, n)), np.zeros((MULTIPLIER + 1, m + n))
    for i in range(n):
        vectors[GRADIENT, i] = gradient[i]
        limits[LOWER, m + i], limits[UPPER, m + i] = low[i], high[i]
        for j in range(n):
            factors[U, i, j] = hessian[i, j]
    for row in range(m):
        limits[LOWER, row], limits[UPPER, row] = lower[row], upper[row]
        for j in range(n):
            normals[row, j] = matrix[row, j]
    d = np.zeros(n)
    status = _dual_active_set(factors, vectors, normals, limits, np.zeros(n, np.int64), d)
    return d if status == _SOLVED else np.zeros(n), limits[MULTIPLIER, :m], status


@helper
def _factor(u: Array) -> bool:
    """Replace H by its Cholesky factor, if it has one."""
    n = u.shape[0]
    for i in range(n):
        diagonal = u[i, i]
        for k in range(i):
            u[i, k], above = 0.0, u[k, i]
            for j in range(i, n):
                u[i, j] -= above * u[k, j]
        if not u[i, i] > SINGULAR * abs(diagonal):
            return False
        root = math.sqrt(u[i, i])
        for j in range(i, n):
            u[i, j] /= root
    return True


@helper
def _normalise(normals: Array, limits: Array) -> int:
    """Take each row's unit out, and find what is wrong with a single row."""
    for row in range(normals.shape[0]):
        size, lower, upper = 0.0, limits[LOWER, row], limits[UPPER, row]
        for j in range(normals.shape[1]):
            if not abs(normals[row, j]) < math.inf:
                return _FAILED
            size = max(size, abs(normals[row, j]))
        if lower != lower or upper != upper:
            return _FAILED
        if size == 0.0:
            if lower > 0.0 or upper < 0.0:
                return _INFEASIBLE
            size = 1.0
        if lower > upper or lower / size == math.inf or upper / size == -math.inf:
            return _INFEASIBLE
        for j in range(normals.shape[1]):
            normals[row, j] /= size
        limits[LOWER, row], limits[UPPER, row], limits[SIZE, row] = lower / size, upper / size, size
    return _SOLVED


@helper
def _multiply(out: Array, factor: float, matrix: Array, v: Array) -> None:
    for i in range(out.size):
        total = 0.0
        for j in range(v.size):
            total += matrix[i, j] * v[j]
        out[i] = factor * total


@helper
def _turn(a: Array, b: Array, c: float, s: float) -> None:
    for i in range(a.size):
        a[i], b[i] = c * a[i] - s * b[i], s * a[i] + c * b[i]


@helper
def _sweep(factors: Array, top: int, row: int, j: int) -> None:
    """Rotate basis vectors j and j + 1 so that T[row, j] = 0. T changes from `top` to `row`."""
    u, t = factors[U], factors[T]
    if t[row, j] == 0.0:
        return
    length = math.hypot(t[row, j], t[row, j + 1])
    c, s = t[row, j + 1] / length, t[row, j] / length
    _turn(factors[Q, j], factors[Q, j + 1], c, s)
    _turn(t[top : row + 1, j], t[top : row + 1, j + 1], c, s)
    _turn(u[: j + 2, j], u[: j + 2, j + 1], c, s)
    length = math.hypot(u[j, j], u[j + 1, j])  # a rotation of its rows makes U triangular again
    _turn(u[j, j:], u[j + 1, j:], u[j, j] / length, -u[j + 1, j] / length)
    t[row, j] = u[j + 1, j] = 0.0


@helper
def _stationary(factors: Array, vectors: Array, free: int, share: float, weights: Array) -> float:
    """The minimum of TERM·y + ½‖Uy‖² where Ty = share·LIMIT, as POINT, and its multipliers.

    Returns ‖Uy‖² over the free coordinates.
    """
    u, t, n = factors[U], factors[T], weights.size
    term, y, image = vectors[TERM], vectors[POINT], vectors[IMAGE]
    square = 0.0
    for i in range(free):  # the gradient TERM + Uᵀ·IMAGE vanishes in the free coordinates
        total = -term[i]
        for k in range(i):
            total -= u[k, i] * image[k]
        image[i] = total / u[i, i]
        square += image[i] * image[i]
    for i in range(n - 1, -1, -1):
        blocked = curved = 0.0
        for j in range(i + 1, n):
            blocked += t[i, j] * y[j]
            curved += u[i, j] * y[j]
        if i < free:
            y[i] = (image[i] - curved) / u[i, i]
        else:
            y[i] = (share * vectors[LIMIT, i] - blocked) / t[i, i]
            image[i] = curved + u[i, i] * y[i]
    for i in range(free, n):  # and the active normals balance it in the others
        total = term[i]
        for k in range(i + 1):
            total += u[k, i] * image[k]
        for k in range(free, i):
            total += t[k, i] * weights[k]
        weights[i] = -total / t[i, i]
    return square


@helper
def _most_violated(
    normals: Array, limits: Array, d: Array, least: float
) -> tuple[int, float, float]:
    """The row, or -1; 1 for its upper side or -1 for its lower; and the violation."""
    worst, side = -1, 0.0
    for row in range(normals.shape[0]):
        if limits[SETTLED, row] == 0.0:
            value = 0.0
            for j in range(d.size):
                value += normals[row, j] * d[j]
            if value - limits[UPPER, row] > least:
                worst, side, least = row, 1.0, value - limits[UPPER, row]
            elif limits[LOWER, row] - value > least:
                worst, side, least = row, -1.0, limits[LOWER, row] - value
    return worst, side, least


@helper
def _dependence(factors: Array, vectors: Array, free: int) -> float:
    """If the normal TERM is a combination of the active ones: 1 + the coefficients' 1-norm.

    Then CHANGE holds minus the coefficients. Otherwise the result is 0.
    """
    t, term, change = factors[T], vectors[TERM], vectors[CHANGE]
    outside, size = 0.0, 1.0
    for i in range(free):
        outside = max(outside, abs(term[i]))
    for i in range(free, term.size):
        total = term[i]
        for k in range(free, i):
            total += t[k, i] * change[k]
        change[i] = -total / t[i, i]
        size += abs(change[i])
    return size if outside <= min(DEPENDENT * size, MOST_IMPLIED) else 0.0


@helper
def _release(factors: Array, vectors: Array, active: Array, free: int, slot: int) -> None:
    for i in range(slot, free, -1):
        active[i] = active[i - 1]
        for k in range(LIMIT, WEIGHT + 1):
            vectors[k, i] = vectors[k, i - 1]
        for j in range(active.size):
            factors[T, i, j] = factors[T, i - 1, j]
    for i in range(slot, free, -1):
        _sweep(factors, free + 1, i, i - 1)


@helper
def _finish(vectors: Array, limits: Array, active: Array, free: int, near: float, d: Array) -> None:
    m = limits.shape[1] - d.size
    for i in range(d.size):
        below, above = d[i] - limits[LOWER, m + i], limits[UPPER, m + i] - d[i]
        if min(below, above) <= near:
            d[i] = limits[LOWER if below < above else UPPER, m + i]
    for i in range(free, d.size):
        row, side = active[i], vectors[SIDE, i]
        limits[MULTIPLIER, row] = side * vectors[WEIGHT, i] / limits[SIZE, row]
        if row >= m:
            d[row - m] = side * vectors[LIMIT, i]


@helper
def _dual_active_set(
    factors: Array, vectors: Array, normals: Array, limits: Array, active: Array, d: Array
) -> int:
    """An active constraint reads SIDE·normal·d = LIMIT, and has the multiplier WEIGHT."""
    n, rows = d.size, normals.shape[0]
    term, weight, change = vectors[TERM], vectors[WEIGHT], vectors[CHANGE]
    for i in range(n):
        factors[Q, i, i] = normals[rows - n + i, i] = 1.0
    if not _factor(factors[U]):
        return _NOT_CONVEX
    status = _normalise(normals, limits)
    if status != _SOLVED:
        return status

    free = n
    for _ in range(ADDITIONS * rows + 1):
        _multiply(term, 1.0, factors[Q], vectors[GRADIENT])
        _stationary(factors, vectors, free, 1.0, weight)
        _multiply(d, 1.0, factors[Q].T, vectors[POINT])
        length = 0.0
        for i in range(n):
            length = math.hypot(length, d[i])
        if not length < math.inf:
            return _FAILED
        for row in range(rows):
            limits[SETTLED, row] = 0.0
        for i in range(free, n):
            limits[SETTLED, active[i]] = 1.0
            if limits[LOWER, active[i]] < limits[UPPER, active[i]]:
                weight[i] = max(weight[i], 0.0)

        while True:  # pass over rows that the active ones imply, but for rounding
            row, side, violation = _most_violated(normals, limits, d, ROUNDING * length)
            if row < 0:
                _finish(vectors, limits, active, free, ROUNDING * length, d)
                return _SOLVED
            _multiply(term, side, factors[Q], normals[row])
            dependence = _dependence(factors, vectors, free)
            if violation > min(IMPLIED * dependence, MOST_IMPLIED) * length:
                break
            limits[SETTLED, row] = 1.0

        while True:  # raise the row's multiplier, until it holds or another's falls to zero
            rate = 0.0 if dependence else _stationary(factors, vectors, free, 0.0, change)
            rise, leaving = math.inf if dependence else violation / rate, -1
            for i in range(free, n):
                may_leave = limits[LOWER, active[i]] < limits[UPPER, active[i]]
                if (
                    may_leave
                    and -change[i] > DEPENDENT * dependence
                    and weight[i] < -change[i] * rise
                ):
                    rise, leaving = max(weight[i], 0.0) / -change[i], i
            if leaving < 0:
                break
            violation -= rise * rate
            for i in range(free, n):
                weight[i] += rise * change[i]
            _release(factors, vectors, active, free, leaving)
            free += 1
            _multiply(term, side, factors[Q], normals[row])
            dependence = _dependence(factors, vectors, free)
        if dependence:
            return _INFEASIBLE

        free -= 1
        active[free], vectors[SIDE, free] = row, side
        vectors[LIMIT, free] = limits[UPPER, row] if side > 0.0 else -limits[LOWER, row]
        for j in range(n):
            factors[T, free, j] = term[j]
        for j in range(free):
            _sweep(factors, free, free, j)
    return _FAILED
