"""Quasi-Newton descent: difference gradients, BFGS curvature, the box QP and a line search.

Far from a solution an interpolation model spends its evaluations on curvature that the next
steps make obsolete. Differences give a good direction for n evaluations, and teach the Hessian
only what acts on the path.
"""

import numpy as np

from ..kernels.linalg import Array
from ..powell.radii import FARTHEST_STEP
from .differences import axis_steps, conjugate_frame, gradient_along, lengths
from .line_search import Line
from .newton import bfgs, newton_step
from .noise_tests import follow_noise
from .state import Stage, State

SHORTEST, LONGEST, LONGEST_IN_NOISE = 1e-6, 1e-2, 2.0  # of difference steps, in units
RISE = 2.0  # of f over such a step, in noise levels: it balances noise against curvature
MISSES = 4  # trials in vain, after which the gradient is not to be trusted


def descend(
    s: State,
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
        untested = coarse > 0.0 and s.noise.random is None
        if not untested:
            yield from follow_noise(s, 1e-2 * (gain or s.span()))
        frame = _frame(s, conjugate, gain, coarse)
        step, expected = (-s.step_to(last[0]), last[1]) if last else np.zeros((2, s.n))
        expected = expected if s.hessian is None else expected + s.hessian @ step
        unbias = conjugate or s.noise.level(s.f) > 0.0
        gradient = yield from gradient_along(s, frame, expected, unbias)
        if last:
            s.hessian = bfgs(s.hessian, step, gradient - last[1], shrinking=True)
        last = s.x, gradient
        taken, gain = taken + 1, (yield from step_down(s, gradient, MISSES))
        if gain <= 2.0 * s.blur():
            if untested:
                yield from follow_noise(s)
            if not (untested and s.noise.level(s.f)):
                break
            taken, last = taken - 1, None
        elif (abs(s.step_to(last[0])) <= s.tolerance()).all() or s.length > FARTHEST_STEP:
            break


def step_down(s: State, gradient: Array, misses: int) -> Stage[float]:
    """Search along the quasi-Newton direction, or else down the gradient. Returns the gain."""
    if s.hessian is None:
        d = -gradient * ~s.held(gradient)
        d = d / max(abs(d).max(), 1e-300) * s.length
    else:
        d = newton_step(gradient, s.hessian, s.limits(), 1e3 * max(s.length, 1.0))
    slope = float(gradient @ d)
    if not slope < -1e-280:
        return 0.0
    line = Line(s, d, slope)
    yield from line.search(misses)
    if s.hessian is None and line.best > 0:
        s.typical_curvature = float(2.0 * line.gain / ((line.ts[line.best] * d) ** 2).sum())
    return line.gain


def _frame(s: State, conjugate: bool, gain: float, coarse: float) -> Array:
    """Short steps for exact values. Under noise, those over which curvature lifts f above it."""
    noise = s.noise.level(s.f)
    longest = LONGEST_IN_NOISE if noise else LONGEST
    if conjugate and s.hessian is not None:
        rounding = 1e3 * s.blur() + 1e-16 * s.stiffness()
        return conjugate_frame(s, max(RISE * noise or rounding, 1e-8 * gain), longest)[0]
    exact = np.clip(0.1 * SHORTEST * abs(s.x) / s.unit, SHORTEST, 1e3 * SHORTEST)
    curvatures = np.full(s.n, s.typical_curvature) if s.hessian is None else s.hessian.diagonal()
    sizes = np.maximum(exact, lengths(curvatures, max(RISE * noise, s.blur()), longest))
    return np.diag(axis_steps(s, np.maximum(sizes, coarse * min(s.length, 1.0))))
