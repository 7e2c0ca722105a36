"""Geometry steps: a new place for point t at which its Lagrange function ℓ_t is large."""

import math

from .ball_qp import slide_on_sphere
from .box_qp import project, room
from .compiler import helper, kernel
from .linalg import Array, add, assign, clear, dot, row_dots
from .quadratic import Quadratic, hessian_times
from .system import (
    DISTANCE2,
    HIGH,
    LOW,
    SCRATCH,
    SLOPE,
    STEP,
    WEIGHTS,
    System,
    denominator,
    gradient_at_best,
    weigh_step,
)


@helper
def _lagrange_function(system: System, t: int) -> Quadratic:
    weights, gradient = system.by_point[WEIGHTS], system.by_variable[SLOPE]
    row_dots(weights, system.z, system.z[t])
    assign(gradient, 1.0, system.xi[t])
    gradient_at_best(gradient, system, weights)
    return Quadratic(gradient, system.upsilon[:0], weights, system.points)


@helper
def _extreme(slope: float, bend: float, low: float, high: float) -> tuple[float, float]:
    """The a in [low, high] at which |a·slope + a²·bend| is largest, and that value."""
    place = size = 0.0
    for a in (low, high, min(max(-0.5 * slope / bend, low), high)):
        value = abs(a * (slope + a * bend))
        if value > size:
            place, size = a, value
    return place, size


@helper
def _along_lines(
    system: System, ell: Quadratic, t: int, best: int, radius: float, work: Array
) -> None:
    """Search the lines from the best point through each other point, where ℓ_t is known."""
    y, rows, v = system.points, system.by_point, system.by_variable
    line, origin = work[0], work[1]
    clear(origin)
    clear(v[STEP])
    near_bound = False
    for i in range(system.upsilon.shape[0]):
        near_bound |= min(-v[LOW, i], v[HIGH, i]) < radius
    row_dots(rows[SCRATCH], y, ell.gradient)
    score = 0.0
    for j in range(y.shape[0]):
        if not rows[DISTANCE2, j] > 0.0:
            continue
        slope = rows[SCRATCH, j] - rows[SCRATCH, best]
        bend = (1.0 if j == t else 0.0) - slope
        high = radius / math.sqrt(rows[DISTANCE2, j])
        low = -high
        for cut in (False, True):  # the bounds are consulted only for a line that might win
            if cut:
                assign(line, 1.0, y[best])
                add(line, -1.0, y[j])
                if near_bound:
                    low = max(low, -room(origin, line, v[LOW], v[HIGH]))
                assign(line, -1.0, line)
                if near_bound:
                    high = min(high, room(origin, line, v[LOW], v[HIGH]))
            a, size = _extreme(slope, bend, low, high)
            beta = 0.5 * (a * (1.0 - a) * rows[DISTANCE2, j]) ** 2  # a lower bound on β
            estimate = size * size * (ell.weights[t] * beta + size * size)
            if not estimate > score:
                break
            if cut:
                score = estimate
                project(v[STEP], origin, a, line, v[LOW], v[HIGH])


@helper
def _along_gradient(
    ell: Quadratic, sign: float, v: Array, radius: float, s: Array, hs: Array
) -> float:
    """Follow the projected gradient of sign · ℓ_t out to the radius; returns |ℓ_t| at s."""
    clear(hs)
    length = 0.0
    for _ in range(s.size):  # each pass but the last brings a variable to its bound
        slack, moving = radius * radius, 0.0
        for i in range(s.size):
            bound = v[HIGH, i] if sign * ell.gradient[i] > 0.0 else v[LOW, i]
            if length * abs(ell.gradient[i]) >= abs(bound):
                slack -= bound * bound
            else:
                moving += ell.gradient[i] ** 2
        if not (moving > 0.0 and slack > 1.000001 * length * length * moving):
            break
        length = math.sqrt(slack / moving)
    project(s, hs, sign * length, ell.gradient, v[LOW], v[HIGH])
    hessian_times(hs, 1.0, ell, s)
    a, size = _extreme(dot(ell.gradient, s), 0.5 * dot(s, hs), 0.0, 1.0)
    assign(s, a, s)
    return size


@kernel
def step_within_bounds(system: System, t: int, best: int, radius: float, work: Array) -> None:
    """BOBYQA's rule: the best line, unless a projected gradient step has a larger denominator."""
    v = system.by_variable
    ell = _lagrange_function(system, t)
    _along_lines(system, ell, t, best, radius, work)
    sigma = denominator(system, weigh_step(system, best), t)
    for sign in (1.0, -1.0):
        size = _along_gradient(ell, sign, v, radius, work[0], work[1])
        if size * size > sigma:
            sigma = size * size
            assign(v[STEP], 1.0, work[0])


@kernel
def step_on_sphere(system: System, t: int, best: int, radius: float, work: Array) -> None:
    """NEWUOA's rule: start along the line to point t, and turn on the sphere while |ℓ_t| grows."""
    v = system.by_variable
    s, g = v[STEP], work[2]
    ell = _lagrange_function(system, t)
    assign(s, 1.0, system.points[t])
    add(s, -1.0, system.points[best])
    slope = dot(ell.gradient, s)
    reach = radius / math.sqrt(dot(s, s))
    a = reach if slope * (1.0 - slope) >= 0.0 else -reach
    value = a * (slope + a * (1.0 - slope))
    assign(s, a, s)
    scale = -math.copysign(1.0, value)
    hessian_times(g, scale, ell, s)
    add(g, scale, ell.gradient)
    for i in range(s.size):
        work[0, i], work[1, i], work[3, i] = -math.inf, math.inf, 1.0
    slide_on_sphere(ell, scale, s, abs(value), 0.1, work)
