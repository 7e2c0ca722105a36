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

from ..kernels.linalg import Array
from .differences import axis_steps, conjugate_frame, gradient_along
from .newton import bfgs, newton_step
from .state import Stage, State
from .texture import Texture, generic_step, zoom

FINE = 1e-4  # a difference step, relative to the recent steps
TRIALS = 30
POLISH = 15  # more steps after the proof, since on a kink f errs as much as x does
STUMBLES = 4  # failed searches in short order that end the descent
NEAR = 10.0  # in tolerances: gradients from further away do not vouch for a point
BALANCED = 1e-5  # the distance of the hull from zero, relative to the gradients


def descend_on_kinks(s: State, offset: float, seen: bool) -> Stage[bool]:
    """Start `offset` units from x, to be off the kink. True if the gradients prove a minimum.

    `seen` says that f is known to have a kink, and not only suspected of one.
    """
    s.hessian, (x, f) = None, (s.x, s.f)
    balanced = yield from _at_a_tip(s)
    if not balanced and (yield from _step_aside(s, offset * s.inward())):
        lift = abs(s.f - f)
        balanced = yield from _until_balanced(s, offset, seen)
        balanced = balanced and s.f <= f + 1e-2 * lift  # or it is another minimum, and a worse one
    s.hessian = None
    if f < s.f:
        s.x, s.f = x, f
    return balanced


def _until_balanced(s: State, length: float, seen: bool) -> Stage[bool]:
    sides: deque[tuple[Array, Array]] = deque(maxlen=3 * s.n + 10)
    last, stumbles, gain, left = None, 0.0, 0.0, math.inf
    while stumbles < STUMBLES and (left := left - 1) > 0:
        share = min(max(FINE, 1e4 * s.blur() / gain), 1.0) if gain else FINE
        frame = conjugate_frame(s, share * FINE * gain or 1e100, share * length)[0]
        gradient = yield from gradient_along(s, frame, np.zeros(s.n), unbias=False)
        if last:
            s.hessian = bfgs(s.hessian, -s.step_to(last[0]), gradient - last[1], shrinking=False)
        if s.hessian is None:
            s.hessian = np.eye(s.n) * max(float(abs(gradient).max()), 1e-290)
        sides.append(last := (s.x, gradient))
        d = newton_step(gradient, s.hessian, s.limits(), 1e3 * max(length, 1.0))
        promised, before = -float(gradient @ d), s.f
        if abs(gradient).max() < 1e-4 * min(abs(s.f), s.span()) and promised < 0.1 * s.negligible():
            return True  # the pieces that meet here are level themselves
        arrived = (abs(d) <= NEAR * _reach(s)).all() or promised < 100.0 * s.blur()
        if left == math.inf and arrived and _balanced(s, sides):
            on_bound = bool((s.room() <= NEAR * _reach(s)).any())  # where no zoom can cross it
            if not ((seen and on_bound) or (yield from _is_kinked(s, gradient))):
                return False
            left = POLISH
        if promised > s.blur() and (yield from _cross(s, d, -promised)):
            gain = min(max(before - s.f, 0.3 * gain), 10.0 * gain or math.inf)
            length, stumbles = max(s.length, 0.3 * length), max(stumbles - 0.2, 0.0)
        else:  # the differences straddled a kink
            stumbles, last = stumbles + 1.0, None
            yield from _step_aside(s, 30.0 * s.random.normal(size=s.n) @ frame)
    return left < math.inf


def _is_kinked(s: State, gradient: Array) -> Stage[bool]:
    """The walls of a smooth, narrow valley balance too, so a proof needs a kink at x."""
    radius = max(1e3 * float(_reach(s).max()), 1e3 * s.blur() / abs(gradient).max())
    return (yield from zoom(s, generic_step(s, min(radius, 1.0))))[0] is Texture.KINKED


def _step_aside(s: State, step: Array) -> Stage[bool]:
    f = yield (x := s.point(step))
    if not math.isnan(f):
        s.x, s.f = x, f
    return not math.isnan(f)


def _at_a_tip(s: State) -> Stage[bool]:
    """The quick proof: the gradients on two opposite sides of x cancel, as at the tip of a cone."""
    x, f, radius, sides = s.x, s.f, float(_reach(s).min()), []
    step = generic_step(s, radius)
    for side in (step, -step):
        if higher := (yield from _step_aside(s, side)) and s.f > f:
            frame = np.diag(axis_steps(s, np.full(s.n, 1e-5 * radius)))
            sides.append((s.x, (yield from gradient_along(s, frame, np.zeros(s.n), unbias=False))))
        s.x, s.f = x, f
        if not higher:
            return False
    if not _balanced(s, sides, 10.0 * BALANCED):
        return False
    return (yield from _is_kinked(s, sides[0][1]))


def _cross(s: State, d: Array, slope: float) -> Stage[bool]:
    """Move to a lower point at which the slope along d has eased: the weak Wolfe conditions."""
    short, long, t, found = 0.0, math.inf, 1.0, None
    for _ in range(TRIALS):
        f = yield (x := s.point(t * d))
        if f < s.f + 1e-4 * t * slope:
            found, short = (x, f), t
            # On a convex function the slope has eased if the mean slope has.
            if f > s.f + 0.9 * t * slope or long < 1.1 * t or (s.point(2.0 * t * d) == x).all():
                break
        else:
            long = t
        t = 3.0 * t if long == math.inf else 0.5 * (short + long) if short else 0.3 * long
        if -t * slope < s.blur():
            break
    if found:
        s.move(*found)
    return found is not None


def _reach(s: State) -> Array:
    return np.maximum(s.tolerance(), 1e3 * s.resolution())


def _balanced(s: State, sides: Iterable[tuple[Array, Array]], limit: float = BALANCED) -> bool:
    """Whether some mean of the nearby gradients is zero, but for what the bounds resist."""
    near = NEAR * _reach(s)
    gradients = np.array([g for x, g in sides if (abs(s.step_to(x)) <= near).all()])
    if gradients.size == 0 or not np.isfinite(gradients).all():
        return False
    gradients /= abs(gradients).max(axis=1)[:, None] + 1e-300  # only their directions count
    size = np.maximum(abs(gradients).max(axis=0), 1e-2)
    below, above = s.room() <= near
    columns = np.vstack([gradients / size, -np.eye(s.n)[below], np.eye(s.n)[above]]).T
    is_gradient = np.arange(columns.shape[1]) < len(gradients)
    try:
        return bool(nnls(np.vstack([columns, is_gradient]), np.eye(s.n + 1)[-1])[1] < limit)
    except RuntimeError:  # its iterations ran out
        return False
