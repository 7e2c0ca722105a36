"""Get near a minimum in few evaluations: the first set, some descent, then the race."""

import math

import numpy as np

from ..state import Gauge, Position, Search, Stage
from .descent import Descent
from .first_set import first_gradient, first_set
from .race import LEAST_N, race

MODEL_N = 25  # with more, a model of values alone costs more time than it saves evaluations
MEASURED_N = 200  # with more, the points that measure a Hessian take too much memory
STEPS, MORE_STEPS = 1, 12  # of descent before the race, and the variables that add one
SLOPE_STEP = 0.1  # in units: first steps that serve a gradient, yet rise above moderate noise
COARSE = 0.02  # of the last step: the differences of the few steps that precede the race
FIRST_DELTA = 4.0  # of the trust region, if the local model starts from the first set
RHO, DELTA = 0.07, 0.35  # of the last step of descent, times √n: the local model's first radii
LEAST_RHO = 100.0  # in tolerances, which leaves the model two reductions of the radius
ABOVE_NOISE = 100.0  # the least rise of f over that radius, in noise levels
VECTOR_DELTA = 5.0  # the first trust region where slopes alone give a step: half of x
MEASURE, WAIT = 0.5, 4.0  # the gradients that a Hessian costs, over n; the growth of that wait
FIRST_MISSES = 3  # of the first line search, whose gradient is too coarse to deserve more


def can_model(search: Search) -> bool:
    return search.at.n <= MODEL_N or search.task.has_vectors


def approach(
    search: Search,
    npt: int | None = None,
    choose_radius: bool = True,
    known: int = 0,
    cautious: bool = False,
) -> Stage[bool]:
    """Uses the history from point number `known` on. False if f has no value anywhere.

    If `cautious`, there is no long line search where the model can do without one.
    """
    at, gauge, history = search.at, search.gauge, search.history
    modelling, vectors = can_model(search), search.task.has_vectors
    warm = npt is None and len(history) - known > at.n and at.f < math.inf
    if modelling and warm:
        xs, fs = history.since(known)
        gauge.first_response = at.typical_curvature = float(np.median(abs(fs - at.f)))
        rho = _warm_radius(at, gauge, xs) if choose_radius else 1.0
        yield from race(search, rho, rho, known)
        return True

    descending = not modelling or (at.n >= LEAST_N and not (npt or cautious or vectors))
    share = SLOPE_STEP if (descending or vectors) and npt is None else 1.0
    if (found := (yield from first_set(search, npt, share))) is None:
        return False

    start, rho, delta = at.x, 1.0, FIRST_DELTA if npt is None else 1.0
    if vectors:
        rho, delta = share, VECTOR_DELTA
    if descending:
        descent = Descent(at, gauge, coarse=COARSE if modelling else 0.0)
        yield from descent.step(first_gradient(at, *found), misses=FIRST_MISSES)
        if not modelling:
            yield from descend_to_the_end(descent)
            return True
        yield from descent.run(STEPS + at.n // MORE_STEPS)
    if at.x is not start:
        rho, delta = _radius_after_descent(at, gauge), DELTA * at.length * math.sqrt(at.n)
    yield from race(search, rho, delta, known)
    return True


def descend_to_the_end(descent: Descent) -> Stage[None]:
    """Measure the Hessian whenever descent has cost as much, and wait longer for the next time."""
    steps = MEASURE * descent.at.n
    while (yield from descent.run(steps)):
        if descent.at.n <= MEASURED_N and not descent.gauge.level():
            yield from descent.measure(descent.gain)
        steps *= WAIT


def _radius_after_descent(at: Position, gauge: Gauge) -> float:
    rho = max(RHO * at.length * math.sqrt(at.n), LEAST_RHO * gauge.finest())
    if at.hessian is not None:
        rho = max(rho, math.sqrt(2.0 * ABOVE_NOISE * gauge.level() / abs(at.curvatures()).mean()))
    return min(rho, 1.0)


def _warm_radius(at: Position, gauge: Gauge, xs: np.ndarray) -> float:
    """The nearest known points tell at what radius an earlier run stopped."""
    distance = np.sort(np.linalg.norm(at.step_to(xs), axis=1))
    spacing = float(distance[min(2 * at.n, distance.size - 1)])
    return min(1.0, max(spacing, LEAST_RHO * gauge.finest()))
