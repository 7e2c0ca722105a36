"""Quasi-Newton descent: difference gradients, BFGS curvature, the box QP and a line search.

Far from a solution an interpolation model spends its evaluations on curvature that the next
steps make obsolete. Differences give a good direction for n evaluations, and teach the Hessian
only what acts on the path.
"""

import numpy as np

from ...kernels.linalg import Array
from ...kernels.short import clipped
from ...powell.radii import FARTHEST_STEP
from ..noise.finding import follow_noise
from ..state import SIZE, Gauge, Position, Stage
from ..state.gauge import EPSILON
from ..steps.differences import axis_steps, conjugate_frame, gradient_along, lengths
from ..steps.hessian import measure_hessian
from ..steps.line_search import Line
from ..steps.newton import FAR, bfgs, convex, newton_step

SHORTEST, LONGEST, LONGEST_IN_NOISE = 1e-7, 1e-2, 2.0  # of difference steps, in units
RISE = 2.0  # of f over such a step, in noise levels: it balances noise against curvature
FIRST_TRIAL = 30.0  # the most, in last steps: the search gets further sooner than it gets back
MISSES = 4  # trials in vain, after which the gradient is not to be trusted
NEXT_GAIN = 1e-2  # of the last gain: the least change of f that the next round must resolve
DIGITS = 1e3  # an exact f rises by so many roundings over a difference, to keep three digits
LEAST_BEND = 1e-12  # of the largest curvature, to give each probe of the Hessian a finite length
FINE_RISE = 1e-8  # of the last gain: a smaller rise would make the gradient no more useful


class Descent:
    """Differences follow the axes or, if `conjugate`, the Hessian.

    They are at least `coarse` times the last step, and then so long that the test for noise can
    wait until a step fails. From then on they are fine.
    """

    def __init__(
        self, at: Position, gauge: Gauge, conjugate: bool = False, coarse: float = 0.0
    ) -> None:
        self.at, self.gauge, self.conjugate, self.coarse = at, gauge, conjugate, coarse
        self.gain = 0.0  # of the last step
        self._last: tuple[Array, Array] | None = None  # its start, and the gradient there
        self._trusted = conjugate  # whether the Hessian can take the bias off the differences

    def run(self, steps: float) -> Stage[bool]:
        """Take up to so many steps. False if it has ended, for want of gain or of room."""
        at, gauge = self.at, self.gauge
        while steps > 0:
            untested = self.coarse > 0.0 and gauge.noise.random is None
            if not untested:
                yield from follow_noise(at, gauge, NEXT_GAIN * (self.gain or gauge.span()))
            start = at.x
            yield from self.step((yield from self._gradient()))
            if self.gain <= 2.0 * gauge.blur():
                if not self.coarse:
                    return False
                self.coarse, self._last = 0.0, None
            elif (abs(at.step_to(start)) <= gauge.tolerance()).all() or at.length > FARTHEST_STEP:
                return False
            else:
                steps -= 1
        return True

    def measure(self, gain: float) -> Stage[None]:
        """Take a step of Newton's method, where steps have lately gained so much."""
        at, self._trusted = self.at, True
        at.hessian = None if at.hessian is None else convex(at.hessian, LEAST_BEND)
        yield from self.step((yield from measure_hessian(at, self.gauge, gain)))

    def step(self, gradient: Array, misses: int = MISSES) -> Stage[None]:
        """Search along the quasi-Newton direction, or else down the gradient."""
        at, start, self.gain, self._last = self.at, self.at.x, 0.0, None
        if at.hessian is None:
            d = -gradient * ~at.held(gradient)
            d = d / max(abs(d).max(), 1e-300) * at.length
        else:
            d = newton_step(gradient, at.hessian, at.limits(), FAR * max(at.length, 1.0))
            d = d * min(1.0, FIRST_TRIAL * at.length / max(abs(d).max(), 1e-300))
        if (slope := float(gradient @ d)) < -1e-280:
            line = Line(at, self.gauge, d, slope)
            yield from line.search(misses)
            if line.best > 0:
                self.gain, self._last = line.gain, (start, gradient)
                if at.hessian is None:
                    length = line.ts[line.best] * d
                    at.typical_curvature = float(2.0 * line.gain / (length @ length))

    def _gradient(self) -> Stage[Array]:
        at, last = self.at, self._last
        step, expected = (-at.step_to(last[0]), last[1]) if last else np.zeros((2, at.n))
        expected = expected if at.hessian is None else expected + at.hessian @ step
        unbias = self._trusted or self.gauge.level() > 0.0
        gradient = yield from gradient_along(at, self.gauge.noise, self._frame(), expected, unbias)
        if last:
            at.hessian = bfgs(at.hessian, step, gradient - last[1])
        return gradient

    def _frame(self) -> Array:
        """Short steps for exact values; under noise, those over which curvature outweighs it."""
        at, gauge, noise = self.at, self.gauge, self.gauge.level()
        longest = LONGEST_IN_NOISE if noise else LONGEST
        if self.conjugate and at.hessian is not None:
            rounding = DIGITS * gauge.blur() + 0.5 * EPSILON * gauge.stiffness()
            rise = max(RISE * noise or rounding, FINE_RISE * self.gain)
            return conjugate_frame(at, rise, longest)[0]
        exact = SHORTEST * clipped(at.sizes() / SIZE, 1.0, DIGITS)
        sizes = lengths(at.curvatures(), max(RISE * noise, gauge.blur()), longest)
        least = np.maximum(exact, self.coarse * min(at.length, 1.0))
        return np.diag(axis_steps(at, np.maximum(sizes, least)))
