"""Where f is flat at a point, its derivatives say nothing, so look further away."""

import math

import numpy as np

from ...kernels.linalg import Array
from ..state import SIZE, Gauge, Position, Stage
from .survey import Survey

FLAT = 1e6  # a variable is flat if moving it by its size raises f by fewer probes' rises
LEVEL = 1e-2  # of a probe's rise: a direction along which the survey saw no curvature
INWARD = (0.5, 0.1, 1e-2, 1e-4)  # shares of a flat variable to try: it may be far too large ...
OUTWARD = (1.0, 10.0)  # ... or too small, by so many times its size
BISECTIONS = 6  # of the last stretch of a plateau: they find a dip of 2% of its length


def look_wider(at: Position, gauge: Gauge, survey: Survey, worthwhile: float) -> Stage[bool]:
    """Try the flat axes, and a mix of the flat directions. True if that led to a lower point."""
    if at.hessian is None:
        return False
    size = np.maximum(at.sizes(), SIZE)
    rises = 0.5 * at.hessian.diagonal() * size**2
    flat = rises < (1.0 if gauge.noise.reported(at.f) else FLAT) * survey.rise
    for i in np.flatnonzero(flat & ~(survey.axial & (survey.slope > survey.rise))):
        for reach in _ladders(at.x[i] / at.unit[i]):
            if (yield from _scan(at, at.axis(i), reach, worthwhile)):
                return True
    level = (abs(survey.bend.diagonal()) < LEVEL * survey.rise) & ~survey.held
    if np.count_nonzero(level) > 1:  # as at a saddle of higher order
        for signs in (np.ones(at.n), at.signs()):
            rows = survey.frame[level] / abs(survey.frame[level]).max(axis=1)[:, None]
            way = (signs * at.shares())[level] @ rows
            for sign in (1.0, -1.0):
                if (yield from _scan(at, way, [sign], worthwhile, bisections=0)):
                    return True
    return False


def _ladders(x: float) -> list[list[float]]:
    """Steps away from 0, and steps towards it and through it."""
    size, sign = max(abs(x), SIZE), math.copysign(1.0, x)
    inward = [-x * (1.0 - share) for share in INWARD if x != 0.0]
    return [[*inward, -x - sign * size], [sign * size * k for k in OUTWARD]]


def _scan(
    at: Position, way: Array, reach: list[float], worthwhile: float, bisections: int = BISECTIONS
) -> Stage[bool]:
    """Go out until f responds. If it rises from a plateau, a dip may lie just before the rise."""
    level, risen = 0.0, None
    while reach or (risen is not None and level and (bisections := bisections - 1) >= 0):
        t = reach.pop(0) if risen is None else 0.5 * (level + risen)
        x = at.point(t * way)
        if (x == at.point(level * way)).all():
            break
        f = yield x
        if f < at.f - worthwhile:
            at.move(x, f)
            at.hessian, at.length = None, 1.0
            at.unit = np.where((way != 0.0) & (x != 0.0), np.minimum(at.unit, abs(x)), at.unit)
            return True
        if f <= at.f + worthwhile:
            level = t
        else:
            risen, reach = t, []
    return False
