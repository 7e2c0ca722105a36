"""Where f is flat at a point, its derivatives say nothing, so look further away."""

import math

import numpy as np

from ..kernels.linalg import Array
from .state import SIZE, Stage, State
from .survey import Survey
from .texture import generic_step

FLAT = 1e6  # a variable is flat if moving it by its size raises f by fewer probes' rises
BISECTIONS = 6
SINGULAR = 1e-7  # a curvature this far below the largest, for moves by each variable's size ...
LEVEL = 30.0  # ... and below this many times f, is flat
RETREAT = 0.9  # of the way along the flat directions to where the variables are smallest


def look_wider(s: State, survey: Survey, worthwhile: float) -> Stage[bool]:
    """Try the flat axes, and a mix of the flat directions. True if that led to a lower point."""
    if s.hessian is None:
        return False
    size = np.maximum(abs(s.x) / s.unit, SIZE)
    rises = 0.5 * s.hessian.diagonal() * size**2
    flat = rises < (1.0 if s.noise.reported(s.f) else FLAT) * survey.rise
    for i in np.flatnonzero(flat & ~(survey.axial & (survey.slope > survey.rise))):
        for reach in _ladders(s.x[i] / s.unit[i]):
            if (yield from _scan(s, np.eye(1, s.n, i)[0], reach, worthwhile)):
                return True
    level = (abs(survey.bend.diagonal()) < 1e-2 * survey.rise) & ~survey.held
    if np.count_nonzero(level) > 1:  # as at a saddle of higher order
        for signs in (np.ones(s.n), s.random.choice([-1.0, 1.0], s.n)):
            rows = survey.frame[level] / abs(survey.frame[level]).max(axis=1)[:, None]
            way = (signs * s.random.uniform(0.5, 1.0, s.n))[level] @ rows
            for sign in (1.0, -1.0):
                if (yield from _scan(s, way, [sign], worthwhile, bisections=0)):
                    return True
    return False


def may_be_a_dimple(s: State) -> Stage[bool]:
    """Whether x may lie in one of many small dips in a slope, as rough functions have them.

    A smooth f has one if, a hundredth of the variables' size away, it rises far less than its
    curvature at x predicts.
    """
    if s.has_vanished():
        return False
    if s.hessian is None or s.rugged or s.noise.reported(s.f):
        return True
    step = generic_step(s, 0.01 * SIZE)
    if not step.any():
        return False
    rises = (yield s.points(np.array([step, -step]))) - s.f
    return bool(rises.sum() < 0.1 * float(step @ s.hessian @ step))


def second_starts(s: State, origin: Array) -> list[Array]:
    """Where to start again if x lies on a plateau or in a flat valley, and f is not 0 there.

    A fit ends so when one of its terms has died out or two have merged. No nearby point is lower,
    yet the answer is seldom the one wanted.
    """
    free = s.room().min(axis=0) > 0.0
    if s.hessian is None or not free.any() or s.has_vanished() or s.f >= s.first_value:
        return []
    size = np.maximum(abs(s.x) / s.unit, SIZE)[free]
    curvatures, axes = np.linalg.eigh(s.hessian[np.ix_(free, free)] * np.outer(size, size))
    value = min(abs(s.f), s.span())
    flat = axes[:, curvatures < min(max(SINGULAR * curvatures[-1], 1e-6 * value), LEVEL * value)]
    step = np.zeros(s.n)
    step[free] = -RETREAT * size * (flat @ (flat.T @ ((s.x / s.unit)[free] / size)))
    return [s.point(step)] * bool(abs(step).max() > 0.1) + [origin] * bool(flat.size)


def _ladders(x: float) -> list[list[float]]:
    """Steps away from 0, and steps towards it and through it."""
    size, sign = max(abs(x), SIZE), math.copysign(1.0, x)
    inward = [-x * (1.0 - share) for share in (0.5, 0.1, 1e-2, 1e-4) if x != 0.0]
    return [[*inward, -x - sign * size], [sign * size * k for k in (1.0, 10.0)]]


def _scan(
    s: State, way: Array, reach: list[float], worthwhile: float, bisections: int = BISECTIONS
) -> Stage[bool]:
    """Go out until f responds. If it rises from a plateau, a dip may lie just before the rise."""
    level, risen = 0.0, None
    while reach or (risen is not None and level and (bisections := bisections - 1) >= 0):
        t = reach.pop(0) if risen is None else 0.5 * (level + risen)
        x = s.point(t * way)
        if (x == s.point(level * way)).all():
            break
        f = yield x
        if f < s.f - worthwhile:
            s.move(x, f)
            s.hessian, s.length = None, 1.0
            s.unit = np.where((way != 0.0) & (x != 0.0), np.minimum(s.unit, abs(x)), s.unit)
            return True
        if f <= s.f + worthwhile:
            level = t
        else:
            risen, reach = t, []
    return False
