"""Powell's subproblem, for the control: truncated conjugate gradients in a Euclidean ball."""

import math

from .box_qp import gradient_scale, project, room
from .compiler import helper, kernel
from .linalg import Array, add, assign, clear, dot
from .quadratic import Quadratic, hessian_times

ENOUGH = 0.01  # stop when an iteration adds less than this share to the reduction
ANGLES = 40


@helper
def _best_angle(gs: float, gt: float, ss: float, st: float, tt: float) -> float:
    """The θ in [0, π) that minimises q(s + (cos θ − 1)s + sin θ · t), on a refined grid."""
    best = angle = 0.0
    start, spacing = 0.0, math.pi / ANGLES
    for _ in range(2):
        for k in range(ANGLES):
            theta = start + k * spacing
            a, b = math.cos(theta) - 1.0, math.sin(theta)
            value = a * gs + b * gt + 0.5 * (a * a * ss + b * b * tt) + a * b * st
            if value < best:
                best, angle = value, theta
        start, spacing = max(angle - spacing, 0.0), 2.0 * spacing / ANGLES
    return angle


@helper
def slide_on_sphere(
    q: Quadratic, scale: float, s: Array, reduction: float, enough: float, work: Array
) -> None:
    """Reduce scale·q by turning the free part of s towards steepest descent, at constant length.

    Rows 0 to 3 of `work` hold the bounds, the gradient of scale·q at s, and 1 for free variables.
    """
    low, high, g, free = work[0], work[1], work[2], work[3]
    radial, h_radial, tangent, h_tangent = work[4], work[5], work[6], work[7]
    for i in range(s.size):
        radial[i] = free[i] * s[i]
    hessian_times(h_radial, scale, q, radial)
    length2 = dot(radial, radial)
    for _ in range(s.size):
        gs = dot(g, radial)
        for i in range(s.size):
            tangent[i] = gs / length2 * radial[i] - free[i] * g[i]
        tangent2 = dot(tangent, tangent)
        if not tangent2 * length2 > 1e-4 * reduction * reduction:
            return
        assign(tangent, math.sqrt(length2 / tangent2), tangent)
        hessian_times(h_tangent, scale, q, tangent)
        gt, ss = dot(g, tangent), dot(radial, h_radial)
        st, tt = dot(radial, h_tangent), dot(tangent, h_tangent)
        angle = _best_angle(gs, gt, ss, st, tt)
        a = b = 0.0
        inside = False
        for _ in range(10):  # a bound shortens the turn
            a, b = math.cos(angle) - 1.0, math.sin(angle)
            inside = True
            for i in range(s.size):
                inside &= low[i] <= s[i] + a * radial[i] + b * tangent[i] <= high[i]
            if inside:
                break
            angle *= 0.7
        gain = -(a * gs + b * gt + 0.5 * (a * a * ss + b * b * tt) + a * b * st)
        if not (inside and gain > 0.0):
            return
        for i in range(s.size):
            move, h_move = a * radial[i] + b * tangent[i], a * h_radial[i] + b * h_tangent[i]
            s[i] = min(max(s[i] + move, low[i]), high[i])
            radial[i] += move
            g[i] += h_move
            h_radial[i] += h_move
        reduction += gain
        if gain <= enough * reduction:
            return


@kernel
def solve_ball_qp(
    q: Quadratic, limits: Array, delta: float, s: Array, work: Array
) -> tuple[float, float, int]:
    """As `solve_box_qp`, but roughly, and over ‖s‖₂ ≤ delta. A bound once met is kept."""
    low, high, g, free, d, hd = work[0], work[1], work[2], work[3], work[4], work[5]
    inner = work[6]
    for i in range(s.size):
        low[i], high[i], s[i] = limits[0, i], limits[1, i], 0.0
        blocked = low[i] >= 0.0 if q.gradient[i] >= 0.0 else high[i] <= 0.0
        free[i] = 0.0 if blocked else 1.0
    scale = delta / gradient_scale(q.gradient, low, high)
    if not 0.0 < scale < math.inf:
        return 0.0, 0.0, 0
    assign(g, scale, q.gradient)
    clear(d)

    previous = least_curvature = math.inf
    reduction, iterations = 0.0, 0
    while iterations < 3 * s.size:
        for i in range(s.size):
            inner[i] = free[i] * g[i]
        residual = dot(inner, inner)
        if not residual * delta * delta > (ENOUGH * reduction) ** 2:
            break
        iterations += 1
        assign(d, residual / previous, d)
        add(d, -1.0, inner)
        hessian_times(hd, scale, q, d)
        slope, bend, dd, sd = dot(g, d), dot(d, hd), dot(d, d), dot(s, d)
        slack = max(delta * delta - dot(s, s), 0.0)
        to_sphere = (math.sqrt(sd * sd + dd * slack) - sd) / dd
        to_bound = room(s, d, low, high)
        t = min(to_sphere, to_bound, -slope / bend if bend > 0.0 else math.inf)
        gain = -t * (slope + 0.5 * t * bend)
        if not 0.0 <= gain < math.inf:
            break
        project(s, s, t, d, low, high)
        add(g, t, hd)
        reduction += gain
        if t == to_sphere:
            least_curvature = 0.0
            slide_on_sphere(q, scale, s, reduction, ENOUGH, work)
            break
        if t == to_bound:
            for i in range(s.size):
                if (d[i] < 0.0 and s[i] <= low[i]) or (d[i] > 0.0 and s[i] >= high[i]):
                    free[i] = 0.0
            previous = math.inf
            continue
        previous, least_curvature = residual, min(least_curvature, bend / dd)
        if gain <= ENOUGH * reduction:
            break
    curvature = least_curvature / scale if 0.0 < least_curvature < math.inf else 0.0
    return math.sqrt(dot(s, s)), curvature, iterations
