"""Under random noise, get below its level: sample widely around x, fit, move, and again."""

import numpy as np

from ...kernels.linalg import Array
from ..state import Position, Search, Stage
from ..steps.line_search import Line
from ..steps.newton import newton_step
from .regression import Regression
from .sampling import Samples

REACH = 2.0  # of a step, relative to the samples
SURE = 4.0  # in noise levels: one value shows a change of this size beyond doubt
ERRORS = 3.0  # standard errors of the minimiser that must fit in the tolerance
CALM = 0.1  # in noise levels: a gain that small calls for more samples, not for more steps
DAMPINGS, FIRST_DAMPING, MORE_DAMPING = 30, 0.1, 3.0  # a coarse search, as the reach is rough
UNLIMITED = 1e8  # in units: the damping limits the step, not a radius


def average_out(search: Search) -> Stage[None]:
    """Goes on until the minimiser is known to the tolerance, which the budget seldom allows."""
    at, gauge, history, belief, _ = search
    samples = Samples(at, gauge, history)
    estimates: list[tuple[int, float]] = []
    while True:
        if (fit := (yield from samples.add_and_fit())) is None:
            continue
        sigma, frame = gauge.blur(), samples.frame
        belief.x, belief.f = at.x, at.f
        step, gain = _step(at, fit, samples.inverse)
        flexibility = np.linalg.inv(fit.convex)
        chance = 0.5 * float((flexibility * fit.gradient_doubt).sum())  # the gain that noise feigns

        # In a curved valley the fit sees little to gain, but the estimates keep falling.
        estimates.append((len(history), at.f))
        earlier = min(f for count, f in estimates if 2 * count <= estimates[0][0] + len(history))
        at_rest = len(estimates) > 1 and earlier - at.f < 2.0 * sigma
        belief.settled = at_rest and fit.is_bowl and gain + chance < 1.0
        response = frame.T @ flexibility
        spread = np.sqrt(((response @ fit.gradient_doubt) * response).sum(axis=1))
        if belief.settled and (np.maximum(ERRORS * spread, abs(step)) <= gauge.tolerance()).all():
            return

        if gain > SURE + SURE * chance:
            slope = sigma * float(fit.gradient @ (step @ samples.inverse))
            yield from Line(at, gauge, step, slope).search(misses=2)
        elif (yield (x := at.point(step))) < at.f + (SURE + samples.misfit) * sigma:
            belief.x, belief.f = at.x, at.f = x, at.f - sigma * max(gain - chance, 0.0)
        samples.adapt(fit, calm=gain < SURE * chance + CALM)


def _step(at: Position, fit: Regression, inverse: Array) -> tuple[Array, float]:
    """The damped Newton step within the bounds, and the gain that the undamped one promises."""
    damping, gains = 0.0, []
    for _ in range(DAMPINGS):
        hessian = inverse @ (fit.convex + damping * np.eye(at.n)) @ inverse.T
        step = newton_step(inverse @ fit.gradient, hessian, at.limits(), UNLIMITED)
        z = step @ inverse
        gains.append(-float((fit.gradient + 0.5 * fit.convex @ z) @ z))
        if not np.linalg.norm(z) > REACH:
            break
        damping = max(
            MORE_DAMPING * damping, FIRST_DAMPING * float(np.linalg.norm(fit.gradient)) / REACH
        )
    return step, gains[0]
