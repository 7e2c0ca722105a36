"""Where f is flat at a point, its derivatives say nothing, so look further away."""

import math
from typing import NamedTuple

import numpy as np

from ...kernels.linalg import Array
from ..state import SIZE, Gauge, Position, Stage
from ..state.gauge import EPSILON
from ..state.stage import side_by_side
from ..steps.differences import axis_steps
from .findings import CLIFF, Finding
from .survey import Survey

FLAT = 1e6  # a variable is flat if moving it by its size raises f by fewer probes' rises
SAME = 1e-4  # of a rise: values so close lie on one step, since no direction is exactly level
INWARD = (0.5, 0.1, 1e-2, 1e-4)  # shares of a flat variable to try: it may be far too large ...
OUTWARD = (1.0, 10.0)  # ... or too small, by so many times its size
TIE = 1e-3  # of a variable's size: a smooth f notices such a step, and finer steps are noise
SMALLEST = 0.01  # in units: the size that a variable near 0 is taken to have for this
JUMP = 30.0  # times the rounding of f: a lower step may be that of its last digit
COARSE, UNSEEN = 3e-4, 1e-5  # of f, and of the gain: jumps above both are more than noise
INSIDE = 0.25  # of the distance to a rise, while no level point is known before it
BISECTIONS = 9  # trials before that rise: they find a dip of 1% of the plateau's length


class Lower(NamedTuple):
    x: Array
    f: float
    way: Array


def look_for_steps(at: Position, gauge: Gauge) -> Stage[Finding | None]:
    """Find the variables that f ignores near x, as if they were rounded, and look along them."""
    steps = axis_steps(at, TIE * np.maximum(at.sizes(), SMALLEST))
    points = at.points(np.vstack([np.diag(steps), -np.diag(steps)]))
    moved = (points != at.x).any(axis=1)
    tied = np.zeros(moved.size, bool)
    tied[moved] = (yield points[moved]) == at.f
    rounding = max(float(gauge.noise.digits.level(at.f)), EPSILON * abs(at.f))
    scans = [
        _scan(at, at.axis(i), reach, 2.0 * rounding, least_jump=max(JUMP * rounding, 1e-300))
        for i in np.flatnonzero(tied.reshape(2, -1).any(axis=0))
        for reach in _ladders(at.x[i] / at.unit[i])
    ]
    finding = yield from _follow(at, scans, gauge.batch)
    return finding or (Finding.STEPS if is_too_rough(at, gauge) else None)


def is_too_rough(at: Position, gauge: Gauge) -> bool:
    """Whether what was taken for noise is so high that it may hold x on a slope."""
    noise, limit = gauge.noise, CLIFF * gauge.span()
    if noise.jumps:
        limit = max(COARSE * gauge.magnitude(), UNSEEN * gauge.span())
    measured = noise.given is None and not noise.random and not noise.trivial
    return measured and gauge.level() > max(limit, JUMP * float(noise.digits.level(at.f)))


def look_wider(
    at: Position, gauge: Gauge, survey: Survey, worthwhile: float
) -> Stage[Finding | None]:
    """Try the flat axes, and a mix of the flat directions. PROGRESS if that led lower."""
    size = np.maximum(at.sizes(), SIZE)
    rises = 0.5 * at.curvatures() * size**2
    flat = rises < (1.0 if gauge.noise.reported(at.f) else FLAT) * survey.rise
    scans = [
        _scan(at, at.axis(i), reach, worthwhile)
        for i in np.flatnonzero(flat & ~(survey.axial & (survey.slope > survey.rise)))
        for reach in _ladders(at.x[i] / at.unit[i])
    ]
    if count := len(survey.flats):  # as at a saddle of higher order, or on an oblique step
        rows = survey.flats / (SIZE * abs(survey.flats) / size).max(axis=1)[:, None]
        ways = [(signs * at.shares())[:count] @ rows for signs in (np.ones(at.n), at.signs())]
        jump = math.inf if gauge.has_vanished() else JUMP * gauge.blur()
        ways = [sign * way for way in ways[:count] for sign in (1.0, -1.0)]
        scans += [_scan(at, way, [1.0, SIZE], worthwhile, jump) for way in ways]
    return (yield from _follow(at, scans, gauge.batch))


def _follow(
    at: Position, scans: list[Stage[Lower | Finding | None]], batch: int
) -> Stage[Finding | None]:
    """Run the scans, a batch at a time, and move as soon as one leads lower."""
    findings = []
    for k in range(0, len(scans), batch):
        findings += yield from side_by_side(scans[k : k + batch])
        if lower := [found for found in findings if isinstance(found, Lower)]:
            x, f, way = min(lower, key=lambda found: found.f)
            at.move(x, f)
            at.hessian, at.length = None, 1.0
            at.unit = np.where((way != 0.0) & (x != 0.0), np.minimum(at.unit, abs(x)), at.unit)
            return Finding.PROGRESS
    return Finding.STEPS if Finding.STEPS in findings else None


def _ladders(x: float) -> list[list[float]]:
    """Steps away from 0, and steps towards it and through it."""
    size, sign = max(abs(x), SIZE), math.copysign(1.0, x)
    inward = [-x * (1.0 - share) for share in INWARD if x != 0.0]
    return [[*inward, -x - sign * size], [sign * size * k for k in OUTWARD]]


def _scan(
    at: Position, way: Array, reach: list[float], worthwhile: float, least_jump: float = math.inf
) -> Stage[Lower | Finding | None]:
    """Go out until f responds. If it rises, a dip or a lower step may lie just before the rise."""
    level, risen, height, left = 0.0, None, math.nan, BISECTIONS
    while reach or (risen and (level or least_jump < math.inf) and (left := left - 1) >= 0):
        t = reach.pop(0) if risen is None else 0.5 * (level + risen) if level else INSIDE * risen
        x = at.point(t * way)
        if (x == at.point(level * way)).all():
            break
        f, t = (yield x), float(at.step_to(x) @ way / (way @ way))  # a bound may have cut it short
        if f < at.f - worthwhile:
            return Lower(x, f, way)
        close = SAME * (height - at.f)
        if f <= at.f + worthwhile or f <= at.f + close:
            level = t
        elif abs(f - height) <= close and f > at.f + least_jump:  # f is level there too
            return Finding.STEPS
        else:
            risen, reach, height = t, [], f
    return None
