"""Under random noise, get below its level: sample widely around x, fit, move, and again."""

import numpy as np

from ..kernels.linalg import Array
from .line_search import Line
from .newton import newton_step
from .regression import Regression
from .sampling import Samples
from .state import Stage, State

REACH = 2.0  # of a step, relative to the samples


def average_out(s: State) -> Stage[None]:
    """Goes on until the minimiser is known to the tolerance, which the budget seldom allows."""
    belief, samples = s.belief, Samples(s)
    estimates: list[tuple[int, float]] = []
    while True:
        if (fit := (yield from samples.add_and_fit())) is None:
            continue
        sigma, frame = s.blur(), samples.frame
        belief.x, belief.f = s.x, s.f
        step, gain = _step(s, fit, samples.inverse)
        flexibility = np.linalg.inv(fit.convex)
        chance = 0.5 * float((flexibility * fit.gradient_doubt).sum())  # the gain that noise feigns

        # In a curved valley the fit sees little to gain, but the estimates keep falling.
        estimates.append((len(s.fs), s.f))
        earlier = min(f for count, f in estimates if 2 * count <= estimates[0][0] + len(s.fs))
        at_rest = len(estimates) > 1 and earlier - s.f < 2.0 * sigma
        belief.settled = at_rest and fit.is_bowl and gain + chance < 1.0
        response = frame.T @ flexibility
        spread = np.sqrt(((response @ fit.gradient_doubt) * response).sum(axis=1))
        if belief.settled and (np.maximum(3.0 * spread, abs(step)) <= s.tolerance()).all():
            return

        if gain > 4.0 + 4.0 * chance:
            slope = sigma * float(fit.gradient @ (step @ samples.inverse))
            yield from Line(s, step, slope).search(misses=2)
        elif (yield (x := s.point(step))) < s.f + (4.0 + samples.misfit) * sigma:
            belief.x, belief.f = s.x, s.f = x, s.f - sigma * max(gain - chance, 0.0)
        samples.adapt(fit, calm=gain < 4.0 * chance + 0.1)


def _step(s: State, fit: Regression, inverse: Array) -> tuple[Array, float]:
    """The damped Newton step within the bounds, and the gain that the undamped one promises."""
    damping, gains = 0.0, []
    for _ in range(30):
        hessian = inverse @ (fit.convex + damping * np.eye(s.n)) @ inverse.T
        step = newton_step(inverse @ fit.gradient, hessian, s.limits(), 1e8)
        z = step @ inverse
        gains.append(-float((fit.gradient + 0.5 * fit.convex @ z) @ z))
        if not np.linalg.norm(z) > REACH:
            break
        damping = max(3.0 * damping, 0.1 * float(np.linalg.norm(fit.gradient)) / REACH)
    return step, gains[0]
