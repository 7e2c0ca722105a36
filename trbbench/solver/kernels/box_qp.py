"""Section 4 of the paper: minimise a quadratic over a box by an active-set method.

The method is Birgin and Martínez's: conjugate gradients inside a face, a spectral projected
gradient step to leave it, and a projected search that can add many bounds at once.
"""

import math
from functools import partial

from .compiler import helper, kernel
from .linalg import Array, add, add_gram_product, add_rows, assign, clear, clip, dot
from .quadratic import Quadratic, hessian_times
from .simd import LANES, if_less, least, load, splat, store, total

# The parameters of section 5.2.
EPS_P = 1e-6  # stop when the projected gradient is this small
ETA = 0.1  # stay in a face while ‖g_I‖ ≥ η‖g_P‖
GAMMA = 1e-4  # Armijo's constant
SIGMA_MIN, SIGMA_MAX = 1e-10, 1e10  # limits of the spectral step length
EPS_CG = 1e-8  # relative residual at which conjugate gradients start afresh

MAX_DOUBLINGS = 30
WORK_ROWS = 10


@helper
def gradient_scale(gradient: Array, low: Array, high: Array) -> float:
    """The largest component of the gradient that no bound blocks at s = 0."""
    size = 0.0
    for i in range(gradient.size):
        if (gradient[i] > 0.0 and low[i] < 0.0) or (gradient[i] < 0.0 and high[i] > 0.0):
            size = max(size, abs(gradient[i]))
    return size


@helper
def _measure(s: Array, g: Array, low: Array, high: Array, inner: Array) -> tuple[float, float]:
    """Return ‖g_P‖² and ‖g_I‖², and put the gradient of the free variables in `inner`."""
    projected = internal = splat(0.0)
    for i in range(0, s.size, LANES):
        x, slope, lo, hi = load(s, i), load(g, i), load(low, i), load(high, i)
        free = if_less(lo, x, if_less(x, hi, 1.0, 0.0), 0.0)
        move = clip(x - slope, lo, hi) - x
        projected += move * move
        internal += free * move * move
        store(inner, i, free * slope)
    return total(projected), total(internal)


@helper
def room(s: Array, d: Array, low: Array, high: Array) -> float:
    """The length t at which s + t·d meets the first bound, rounded up so that it does."""
    t = splat(math.inf)
    for i in range(0, s.size, LANES):
        direction = load(d, i)
        reach = (if_less(direction, 0.0, load(low, i), load(high, i)) - load(s, i)) / direction
        t = if_less(0.0, direction * direction, if_less(reach, t, reach, t), t)
    return least(t) * (1.0 + 1e-15)


@helper
def project(out: Array, s: Array, t: float, d: Array, low: Array, high: Array) -> None:
    """out = P(s + t·d)"""
    for i in range(0, s.size, LANES):
        store(out, i, clip(load(s, i) + t * load(d, i), load(low, i), load(high, i)))


@helper
def _search_beyond(q: Quadratic, scale: float, s: Array, t: float, work: Array) -> None:
    """Go to the edge of the face at s + t·d, and double t while the projected point improves."""
    low, high, g, d, hd = work[0], work[1], work[2], work[3], work[4]
    move, h_move, h_best, cut = work[6], work[7], work[8], work[9]
    best = t * dot(g, d) + 0.5 * t * t * dot(d, hd)
    assign(h_best, t, hd)
    for _ in range(MAX_DOUBLINGS):
        # The move is 2t·d plus what the bounds cut off, which is sparse, so H·move is cheap.
        for i in range(0, s.size, LANES):
            x = load(s, i)
            free = x + 2.0 * t * load(d, i)
            inside = clip(free, load(low, i), load(high, i))
            store(move, i, inside - x)
            store(cut, i, scale * (inside - free))
        assign(h_move, 2.0 * t, hd)
        add_rows(h_move, cut, q.explicit)
        add_gram_product(h_move, q.points, q.weights, cut)
        value = dot(g, move) + 0.5 * dot(move, h_move)
        if not value < best - 1e-10 * abs(best):
            break
        best, t = value, 2.0 * t
        assign(h_best, 1.0, h_move)
    project(s, s, t, d, low, high)
    add(g, 1.0, h_best)


@kernel
def active_set(
    relative: bool, enough: float, q: Quadratic, limits: Array, delta: float, s: Array, work: Array
) -> tuple[float, float, int]:
    """Minimise q over limits[0] ≤ s ≤ limits[1], ‖s‖∞ ≤ delta, starting from s = 0.

    It stops at ‖g_P‖ ≤ ε_P: of q as it is or, if `relative`, of the problem scaled to a unit radius
    and a gradient of unit ∞-norm. It also stops once an iteration adds less than the share
    `enough` to the reduction, unless that is 0.
    Returns ‖s‖₂, the least curvature met (0 if s reaches the radius), and the iterations taken.
    """
    low, high, g, d, hd, inner = work[0], work[1], work[2], work[3], work[4], work[5]
    for i in range(s.size):
        low[i], high[i], s[i] = max(limits[0, i], -delta), min(limits[1, i], delta), 0.0
    scale = delta / gradient_scale(q.gradient, low, high) if relative else 1.0
    tolerance = EPS_P * delta if relative else EPS_P
    if not 0.0 < scale < math.inf:
        return 0.0, 0.0, 0
    assign(g, scale, q.gradient)
    clear(d)

    sigma, least_curvature = 1.0, math.inf
    residual = first_residual = 0.0  # a residual of 0 makes the next direction steepest descent
    reduction, iterations = 0.0, 0
    while iterations < 10 * s.size + 100:
        projected, internal = _measure(s, g, low, high, inner)
        if not projected > tolerance**2:
            break
        iterations += 1
        leave_face = internal < ETA**2 * projected
        if leave_face:
            project(inner, s, -sigma, g, low, high)
            assign(d, 1.0, inner)
            add(d, -1.0, s)
        else:
            previous, residual = residual, dot(inner, inner)
            if previous <= EPS_CG**2 * first_residual:
                previous, first_residual = math.inf, residual
            assign(d, residual / previous, d)
            add(d, -1.0, inner)
        hessian_times(hd, scale, q, d)
        slope, bend = dot(g, d), dot(d, hd)
        if not (slope < 0.0 and abs(bend) < math.inf):
            break  # rounding has left no descent
        curvature = bend / dot(d, d)
        least_curvature = min(least_curvature, curvature)
        sigma = min(max(1.0 / curvature, SIGMA_MIN), SIGMA_MAX) if bend > 0.0 else SIGMA_MAX

        edge = 1.0 if leave_face else room(s, d, low, high)
        if leave_face and slope + 0.5 * bend <= GAMMA * slope:
            assign(s, 1.0, inner)
            add(g, 1.0, hd)
        elif bend * edge > -slope:  # the minimum along d comes before the edge
            project(s, s, -slope / bend, d, low, high)
            add(g, -slope / bend, hd)
        else:
            _search_beyond(q, scale, s, edge, work)
            residual = 0.0
        if leave_face:
            residual = 0.0
        if enough > 0.0:
            before, reduction = reduction, -0.5 * (scale * dot(q.gradient, s) + dot(g, s))
            if reduction - before < enough * reduction:
                break

    for i in range(s.size):
        if abs(s[i]) >= delta:
            least_curvature = 0.0
    curvature = least_curvature / scale if 0.0 < least_curvature < math.inf else 0.0
    return math.sqrt(dot(s, s)), curvature, iterations


solve_box_qp = partial(active_set, True, 0.0)
solve_box_qp_unscaled = partial(active_set, False, 0.0)
solve_box_qp_roughly = partial(active_set, True, 1e-3)
