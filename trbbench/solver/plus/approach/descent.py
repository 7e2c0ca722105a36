"""Quasi-Newton descent: difference gradients, BFGS curvature, the box QP and a line search.

Far from a solution an interpolation model spends its evaluations on curvature that the next
steps make obsolete. Differences give a good direction for n evaluations, and teach the Hessian
only what acts on the path.
"""

import numpy as np

from ...kernels.linalg import Array
from ...powell.radii import FARTHEST_STEP
from ..noise.finding import follow_noise
from ..state import Gauge, Position, Stage
from ..steps.differences import axis_steps, conjugate_frame, gradient_along, lengths
from ..steps.line_search import Line
from ..steps.newton import FAR, bfgs, newton_step

SHORTEST, LONGEST, LONGEST_IN_NOISE = 1e-6, 1e-2, 2.0  # of difference steps, in units
RISE = 2.0  # of f over such a step, in noise levels: it balances noise against curvature
MISSES = 4  # trials in vain, after which the gradient is not to be trusted
NEXT_GAIN = 1e-2  # of the last gain: the least change of f that the next round must resolve
DIGITS = 1e3  # an exact f rises by so many roundings over a difference, to keep three digits
FINE_RISE = 1e-8  # of the last gain: a smaller rise would make the gradient no more useful


def descend(
    at: Position,
    gauge: Gauge,
    rounds: float,
    conjugate: bool = False,
    last: tuple[Array, Array] | None = None,
    coarse: float = 0.0,
) -> Stage[None]:
    """Take up to `rounds` steps, while they gain. `last` is an earlier point and its gradient.

    Differences follow the axes or, if `conjugate`, the Hessian. They are at least `coarse` times
    the last step, and then so long that the test for noise can wait until a step fails.
    """
    taken, gain = 0, 0.0
    while taken < rounds:
        untested = coarse > 0.0 and gauge.noise.random is None
        if not untested:
            yield from follow_noise(at, gauge, NEXT_GAIN * (gain or gauge.span()))
        frame = _frame(at, gauge, conjugate, gain, coarse)
        step, expected = (-at.step_to(last[0]), last[1]) if last else np.zeros((2, at.n))
        expected = expected if at.hessian is None else expected + at.hessian @ step
        unbias = conjugate or gauge.level() > 0.0
        gradient = yield from gradient_along(at, gauge.noise, frame, expected, unbias)
        if last:
            at.hessian = bfgs(at.hessian, step, gradient - last[1], shrinking=True)
        last = at.x, gradient
        taken, gain = taken + 1, (yield from step_down(at, gauge, gradient, MISSES))
        if gain <= 2.0 * gauge.blur():
            if untested:
                yield from follow_noise(at, gauge)
            if not (untested and gauge.level()):
                break
            taken, last = taken - 1, None
        elif (abs(at.step_to(last[0])) <= gauge.tolerance()).all() or at.length > FARTHEST_STEP:
            break


def step_down(at: Position, gauge: Gauge, gradient: Array, misses: int) -> Stage[float]:
    """Search along the quasi-Newton direction, or else down the gradient. Returns the gain."""
    if at.hessian is None:
        d = -gradient * ~at.held(gradient)
        d = d / max(abs(d).max(), 1e-300) * at.length
    else:
        d = newton_step(gradient, at.hessian, at.limits(), FAR * max(at.length, 1.0))
    slope = float(gradient @ d)
    if not slope < -1e-280:
        return 0.0
    line = Line(at, gauge, d, slope)
    yield from line.search(misses)
    if at.hessian is None and line.best > 0:
        at.typical_curvature = float(2.0 * line.gain / ((line.ts[line.best] * d) ** 2).sum())
    return line.gain


def _frame(at: Position, gauge: Gauge, conjugate: bool, gain: float, coarse: float) -> Array:
    """Short steps for exact values. Under noise, those over which curvature lifts f above it."""
    noise = gauge.level()
    longest = LONGEST_IN_NOISE if noise else LONGEST
    if conjugate and at.hessian is not None:
        rounding = DIGITS * gauge.blur() + 1e-16 * gauge.stiffness()
        return conjugate_frame(at, max(RISE * noise or rounding, FINE_RISE * gain), longest)[0]
    exact = np.clip(0.1 * SHORTEST * abs(at.x) / at.unit, SHORTEST, DIGITS * SHORTEST)
    sizes = np.maximum(exact, lengths(at.curvatures(), max(RISE * noise, gauge.blur()), longest))
    return np.diag(axis_steps(at, np.maximum(sizes, coarse * min(at.length, 1.0))))
