"""Descent on a function with kinks, such as a sum of absolute values or a maximum.

BFGS learns a kink as a very large curvature, provided that each step crosses it rather than
stopping on it (Lewis and Overton, 2013). A minimum is known by the gradients on its various sides:
zero lies in their convex hull.
"""

import math
from collections import deque
from collections.abc import Iterable

import numpy as np
from scipy.optimize import nnls

from ...kernels.linalg import Array
from ..noise.texture import Texture, zoom
from ..state import Gauge, Position, Stage
from ..steps.differences import axis_steps, conjugate_frame, gradient_along
from ..steps.newton import FAR, bfgs, newton_step

FINE = 1e-4  # a difference step, relative to the recent steps
TIP = 1e-5  # a difference step beside a tip, relative to the distance from it
TRIALS = 30  # of one search: as many bisections exhaust a step's digits
DECREASE, EASED = 1e-4, 0.9  # the usual constants of the Wolfe conditions
LONGER, SHORTER, CLOSED = 3.0, 0.3, 1.1  # factors for a trial, and the ratio of a closed bracket
FADING, SURGE = 0.3, 10.0  # limits on how fast the typical gain and step follow the latest
ASIDE = 30.0  # in difference steps: far enough from a kink for the next ones not to straddle it
FORGIVEN = 0.2  # of a stumble, by each step that gains
SAME_MINIMUM = 1e-2  # of the rise at the offset start: a higher end is another minimum
LEVEL = 1e-4  # of f over a unit: pieces with smaller slopes are level
BLURS = 100.0  # a promise of fewer cannot be tested
ZOOM = 1e3  # in tolerances, or in blurs of f: from where a kink at x shows
FAINT = 1e-2  # of a gradient's largest entry: smaller ones are not magnified further
POLISH = 15  # more steps after the proof, since on a kink f errs as much as x does
STUMBLES = 4  # failed searches in short order that end the descent
NEAR = 10.0  # in tolerances: gradients from further away do not vouch for a point
BALANCED = 1e-5  # the distance of the hull from zero, relative to the gradients
SIDES, MORE_SIDES = 3, 10  # gradients kept for each variable, and besides: a proof takes n + 1
NO_PROMISE = 0.1  # of a negligible gain, since BFGS underrates what level pieces have left
ROUGHLY_BALANCED = 10.0 * BALANCED  # for just two gradients, which cannot make up for errors


def descend_on_kinks(at: Position, gauge: Gauge, offset: float, seen: bool) -> Stage[bool]:
    """Start `offset` units from x, to be off the kink. True if the gradients prove a minimum.

    `seen` says that f is known to have a kink, and not only suspected of one.
    """
    at.hessian, (x, f) = None, (at.x, at.f)
    balanced = yield from _at_a_tip(at, gauge)
    if not balanced and (yield from _step_aside(at, offset * at.inward())):
        lift = abs(at.f - f)
        balanced = yield from _until_balanced(at, gauge, offset, seen)
        balanced = balanced and at.f <= f + SAME_MINIMUM * lift
    at.hessian = None
    if f < at.f:
        at.x, at.f = x, f
    return balanced


def _until_balanced(at: Position, gauge: Gauge, length: float, seen: bool) -> Stage[bool]:
    sides: deque[tuple[Array, Array]] = deque(maxlen=SIDES * at.n + MORE_SIDES)
    last, stumbles, gain, left = None, 0.0, 0.0, math.inf
    while stumbles < STUMBLES and (left := left - 1) > 0:
        share = min(max(FINE, (1.0 / FINE) * gauge.blur() / gain), 1.0) if gain else FINE
        frame = conjugate_frame(at, share * FINE * gain or 1e100, share * length)[0]
        gradient = yield from gradient_along(at, gauge.noise, frame, np.zeros(at.n), unbias=False)
        if last:
            at.hessian = bfgs(at.hessian, -at.step_to(last[0]), gradient - last[1])
        if at.hessian is None:
            at.hessian = np.eye(at.n) * max(float(abs(gradient).max()), 1e-290)
        sides.append(last := (at.x, gradient))
        d = newton_step(gradient, at.hessian, at.limits(), FAR * max(length, 1.0))
        promised, before = -float(gradient @ d), at.f
        level = abs(gradient).max() < LEVEL * gauge.magnitude()
        if level and promised < NO_PROMISE * gauge.negligible():
            return True  # the pieces that meet here are level themselves
        arrived = (abs(d) <= NEAR * _reach(at, gauge)).all() or promised < BLURS * gauge.blur()
        if left == math.inf and arrived and _balanced(at, gauge, sides):
            on_bound = (at.room() <= NEAR * _reach(at, gauge)).any()  # where no zoom can cross it
            if not ((seen and on_bound) or (yield from _is_kinked(at, gauge, gradient))):
                return False
            left = POLISH
        if promised > gauge.blur() and (yield from _cross(at, gauge, d, -promised)):
            gain = min(max(before - at.f, FADING * gain), SURGE * gain or math.inf)
            length, stumbles = max(at.length, FADING * length), max(stumbles - FORGIVEN, 0.0)
        else:  # the differences straddled a kink
            stumbles, last = stumbles + 1.0, None
            yield from _step_aside(at, ASIDE * at.random.normal(size=at.n) @ frame)
    return left < math.inf


def _is_kinked(at: Position, gauge: Gauge, gradient: Array) -> Stage[bool]:
    """The walls of a smooth, narrow valley balance too, so a proof needs a kink at x."""
    radius = max(ZOOM * float(_reach(at, gauge).max()), ZOOM * gauge.blur() / abs(gradient).max())
    return (yield from zoom(at, gauge, at.generic_step(min(radius, 1.0))))[0] is Texture.KINKED


def _step_aside(at: Position, step: Array) -> Stage[bool]:
    f = yield (x := at.point(step))
    if not math.isnan(f):
        at.x, at.f = x, f
    return not math.isnan(f)


def _at_a_tip(at: Position, gauge: Gauge) -> Stage[bool]:
    """The quick proof: the gradients on two opposite sides of x cancel, as at the tip of a cone."""
    x, f, radius, sides = at.x, at.f, float(_reach(at, gauge).min()), []
    step = at.generic_step(radius)
    for side in (step, -step):
        if higher := (yield from _step_aside(at, side)) and at.f > f:
            frame = np.diag(axis_steps(at, np.full(at.n, TIP * radius)))
            slopes = yield from gradient_along(at, gauge.noise, frame, np.zeros(at.n), unbias=False)
            sides.append((at.x, slopes))
        at.x, at.f = x, f
        if not higher:
            return False
    if not _balanced(at, gauge, sides, ROUGHLY_BALANCED):
        return False
    return (yield from _is_kinked(at, gauge, sides[0][1]))


def _cross(at: Position, gauge: Gauge, d: Array, slope: float) -> Stage[bool]:
    """Move to a lower point at which the slope along d has eased: the weak Wolfe conditions."""
    short, long, t, found = 0.0, math.inf, 1.0, None
    for _ in range(TRIALS):
        f = yield (x := at.point(t * d))
        if f < at.f + DECREASE * t * slope:
            found, short = (x, f), t
            eased = f > at.f + EASED * t * slope  # on a convex f, it has if the mean slope has
            if eased or long < CLOSED * t or (at.point(2.0 * t * d) == x).all():
                break
        else:
            long = t
        t = LONGER * t if long == math.inf else 0.5 * (short + long) if short else SHORTER * long
        if -t * slope < gauge.blur():
            break
    if found:
        at.move(*found)
    return found is not None


def _reach(at: Position, gauge: Gauge) -> Array:
    return np.maximum(gauge.tolerance(), at.least_step())


def _balanced(
    at: Position, gauge: Gauge, sides: Iterable[tuple[Array, Array]], limit: float = BALANCED
) -> bool:
    """Whether some mean of the nearby gradients is zero, but for what the bounds resist."""
    near = NEAR * _reach(at, gauge)
    gradients = np.array([g for x, g in sides if (abs(at.step_to(x)) <= near).all()])
    if gradients.size == 0 or not np.isfinite(gradients).all():
        return False
    gradients /= abs(gradients).max(axis=1)[:, None] + 1e-300  # only their directions count
    size = np.maximum(abs(gradients).max(axis=0), FAINT)
    below, above = at.room() <= near
    columns = np.vstack([gradients / size, -np.eye(at.n)[below], np.eye(at.n)[above]]).T
    is_gradient = np.arange(columns.shape[1]) < len(gradients)
    try:
        return bool(nnls(np.vstack([columns, is_gradient]), np.eye(at.n + 1)[-1])[1] < limit)
    except RuntimeError:  # its iterations ran out
        return False
