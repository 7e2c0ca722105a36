"""The inverse of the interpolation system, in Powell's factored form.

With points y_j measured from a base point, least-Frobenius interpolation solves

    ⎡ A  1  Y ⎤ ⎡λ⎤   ⎡r⎤
    ⎢ 1ᵀ 0  0 ⎥ ⎢c⎥ = ⎢0⎥ ,   A_ij = ½ (y_i · y_j)².
    ⎣ Yᵀ 0  0 ⎦ ⎣g⎦   ⎣0⎦

Without the row and column of c, which are never needed, the inverse is [[Z Zᵀ, Ξ], [Ξᵀ, Υ]].
Keeping the leading block as Z Zᵀ preserves its rank and sign under rounding.
"""

import math
from typing import NamedTuple

from .compiler import helper, kernel
from .linalg import Array, add, add_rows, add_rows_and_dots, assign, clear, dot, row_dots
from .simd import LANES, if_less, least, load, splat, store, total

DAMAGED = -1  # in place of a point's index


class System(NamedTuple):
    points: Array  # y_j, a row each
    z: Array
    xi: Array
    upsilon: Array
    by_point: Array  # rows as named below, an entry for each point
    by_variable: Array  # likewise, an entry for each variable
    by_column: Array  # one row of scratch, an entry for each column of Z


# Rows of by_point.
DISTANCE2 = 0  # ‖y_j − y_best‖²
ALONG_BEST = 1  # y_j · y_best
ALONG_STEP = 2  # y_j · step
LAGRANGE = 3  # ℓ_j(y_best + step)
WEIGHTS = 4  # the λ of one Lagrange function
VALUES = 5  # f(y_j)
SCRATCH = 6
# Rows of by_variable.
LOW, HIGH = 0, 1  # the bounds, measured from the best point
BOX_LOW, BOX_HIGH = 2, 3  # the bounds, measured from the base point
STEP = 4
TRIAL = 5  # y_best + step
DUAL = 6  # the part of (inverse · trial's column) that belongs to g
SLOPE = 7  # scratch for a gradient
CURVE = 8  # explicit Hessian · step
BASE, LOWER, UPPER = 9, 10, 11  # in the solver's own coordinates
POINT_ROWS, VARIABLE_ROWS = 7, 12


@helper
def measure_from(system: System, best: int) -> None:
    """Measure distances and bounds from the point `best`."""
    y, rows, v = system.points, system.by_point, system.by_variable
    for j in range(y.shape[0]):
        distance2 = along = splat(0.0)
        for i in range(0, y.shape[1], LANES):
            point, centre = load(y, (j, i)), load(y, (best, i))
            distance2 += (point - centre) * (point - centre)
            along += point * centre
        rows[DISTANCE2, j], rows[ALONG_BEST, j] = total(distance2), total(along)
    for i in range(y.shape[1]):
        v[LOW, i], v[HIGH, i] = v[BOX_LOW, i] - y[best, i], v[BOX_HIGH, i] - y[best, i]


@kernel
def centre_on(system: System, best: int) -> None:
    measure_from(system, best)


@helper
def weigh_step(system: System, best: int) -> float:
    """Evaluate every Lagrange function at y_best + step, and return Powell's β.

    The trial point's column of the system enters as its difference from the best point's column,
    which avoids cancellation. Replacing point t has the denominator σ_t = ‖Z_t‖² β + ℓ_t².
    """
    rows, v, zw = system.by_point, system.by_variable, system.by_column
    d, dual, lagrange = v[STEP], v[DUAL], rows[LAGRANGE]
    along, w = rows[ALONG_STEP], rows[SCRATCH]
    row_dots(along, system.points, d)
    for j in range(system.points.shape[0]):
        w[j] = along[j] * (0.5 * along[j] + rows[ALONG_BEST, j])
    clear(zw)
    clear(dual)
    add_rows(zw, w, system.z)
    add_rows_and_dots(dual, w, system.xi, d)  # w becomes Ξ d
    beta = -dot(zw, zw) - dot(dual, d)
    add_rows(dual, d, system.upsilon)
    beta -= dot(dual, d)
    row_dots(lagrange, system.z, zw)
    add(lagrange, 1.0, w)
    lagrange[best] += 1.0
    dd, xd = dot(d, d), along[best]
    return beta + xd * xd + dd * (rows[ALONG_BEST, best] + 2.0 * xd + 0.5 * dd)


@helper
def denominator(system: System, beta: float, t: int) -> float:
    """σ_t. It is at least ℓ_t² in exact arithmetic, so less than half of that gives 0."""
    square = system.by_point[LAGRANGE, t] ** 2
    sigma = dot(system.z[t], system.z[t]) * beta + square
    return sigma if 0.5 * square < sigma < math.inf else 0.0


@helper
def _largest_gap2(x: Array, y: Array) -> float:
    """‖x − y‖∞²"""
    lowest = splat(0.0)
    for i in range(0, x.size, LANES):
        gap = load(x, i) - load(y, i)
        lowest = if_less(-1.0 * gap * gap, lowest, -1.0 * gap * gap, lowest)
    return -least(lowest)


@kernel
def choose_leaver(
    system: System, beta: float, best: int, improved: bool, near: float, power: int, box: bool
) -> int:
    """The point whose σ_t · max(1, (distance / near)^(2 · power)) is largest.

    A trial that did not improve never replaces the best point. Distances are measured from the
    better of the two, in the ∞-norm if `box`.
    """
    rows, d = system.by_point, system.by_variable[STEP]
    dd = dot(d, d)
    centre = system.by_variable[TRIAL] if improved else system.points[best]
    leaver, score, unity = DAMAGED, 0.0, 0.0
    for t in range(system.points.shape[0]):
        unity += rows[LAGRANGE, t]
        if t == best and not improved:
            continue
        distance2 = rows[DISTANCE2, t]
        if box:
            distance2 = _largest_gap2(system.points[t], centre)
        elif improved:
            distance2 += dd - 2.0 * (rows[ALONG_STEP, t] - rows[ALONG_STEP, best])
        weighted = denominator(system, beta, t) * max(1.0, distance2 / (near * near)) ** power
        if weighted > score:
            leaver, score = t, weighted
    if not abs(unity - 1.0) < 1e-3:  # Lagrange functions sum to 1
        return DAMAGED
    return leaver


@helper
def replace_point(system: System, beta: float, sigma: float, t: int) -> None:
    """Put the weighed trial point in place of point t: a rank-two change of the inverse.

    Leaves the λ of the new ℓ_t in the row WEIGHTS.
    """
    z, xi, rows, v = system.z, system.xi, system.by_point, system.by_variable
    lagrange, weights, mirror = rows[LAGRANGE], rows[WEIGHTS], system.by_column
    dual, slope = v[DUAL], v[SLOPE]
    alpha, tau, root = dot(z[t], z[t]), lagrange[t], math.sqrt(sigma)
    lagrange[t] -= 1.0  # now (inverse · trial's column) − e_t
    assign(slope, 1.0, xi[t])

    # A Householder reflection leaves one entry, ζ, in row t of Z; only that column then changes.
    zeta = -math.copysign(math.sqrt(alpha), z[t, 0])
    assign(mirror, 1.0, z[t])
    mirror[0] -= zeta
    gain = 1.0 / (zeta * mirror[0]) if alpha > 0.0 else 0.0
    new_zeta = zeta / root
    for j in range(z.shape[0]):
        if j % 8 == 0:  # a few rows at a time, so that they are read from memory once
            row_dots(weights[j:], z[j : j + 8], mirror)
        add(z[j], gain * weights[j], mirror)
        if j == t:
            clear(z[t])
            z[t, 0] = zeta
        omega = zeta * z[j, 0]  # entry (j, t) of Z Zᵀ
        z[j, 0] = (tau * z[j, 0] - zeta * lagrange[j]) / root
        weights[j] = new_zeta * z[j, 0]
        a, b = alpha * lagrange[j] - tau * omega, -beta * omega - tau * lagrange[j]
        _add_two(xi[j], a / sigma, dual, b / sigma, slope)
    for i in range(system.upsilon.shape[0]):
        a, b = alpha * dual[i] - tau * slope[i], -beta * slope[i] - tau * dual[i]
        _add_two(system.upsilon[i], a / sigma, dual, b / sigma, slope)
    assign(system.points[t], 1.0, v[TRIAL])


@helper
def _add_two(out: Array, a: float, u: Array, b: float, v: Array) -> None:
    for i in range(0, out.size, LANES):
        store(out, i, load(out, i) + a * load(u, i) + b * load(v, i))


@helper
def gradient_at_best(out: Array, system: System, weights: Array) -> None:
    """out += Σ_j weights_j (y_j · y_best) y_j: carries a gradient from the base to the best."""
    rows = system.by_point
    for j in range(system.points.shape[0]):
        rows[SCRATCH, j] = weights[j] * rows[ALONG_BEST, j]
    add_rows(out, rows[SCRATCH], system.points)
