"""Get near a minimum in few evaluations: the first set, some descent, then the local model."""

import math
from dataclasses import dataclass, field

import numpy as np

from ..state import Gauge, Position, Search, Stage
from .descent import descend, step_down
from .first_set import first_gradient, first_set
from .local_model import Fit
from .valleys import model_locally

SLOPE_STEP = 0.1  # in units: first steps that serve a gradient, yet rise above moderate noise
COARSE = 0.02  # of the last step: the differences of the few rounds that precede the local model
FIRST_DELTA = 2.0  # of the trust region, if the local model starts from the first set
RHO, DELTA = 0.07, 0.35  # of the last step of descent, times √n: the local model's first radii
LEAST_RHO = 100.0  # in tolerances, which leaves the model two reductions of the radius
ABOVE_NOISE = 100.0  # the least rise of f over that radius, in noise levels


@dataclass(frozen=True)
class Approach:
    descent_n: float = 4  # with fewer variables, the model learns as fast as differences do
    small_n: int = 25  # up to here the local model takes over after a few rounds of descent
    fit: Fit = field(default_factory=Fit)
    second_starts: bool = True

    def starts_again(self, n: int) -> bool:
        return self.second_starts and n <= self.small_n

    def run(
        self, search: Search, npt: int | None = None, choose_radius: bool = True, known: int = 0
    ) -> Stage[bool]:
        """Uses the history from point number `known` on. False if f has no value anywhere."""
        at, gauge, history, _ = search
        modelling = at.n <= self.small_n
        warm = npt is None and len(history) - known > at.n and at.f < math.inf
        if modelling and warm:
            response = float(np.median(abs(np.array(history.fs) - at.f)))
            gauge.first_response = at.typical_curvature = response
            rho = _warm_radius(search) if choose_radius else 1.0
            yield from model_locally(search, self.fit, rho, rho, known)
            return True

        descending = not modelling or (at.n >= self.descent_n and npt is None)
        share = SLOPE_STEP if descending and npt is None else 1.0
        if (found := (yield from first_set(at, gauge, npt, share))) is None:
            return False

        start, rho, delta = at.x, 1.0, FIRST_DELTA if npt is None else 1.0
        if descending:
            gradient = first_gradient(at, *found)
            yield from step_down(at, gauge, gradient, misses=3)
            rounds, coarse = (2 + at.n // 12, COARSE) if modelling else (math.inf, 0.0)
            last = None if at.x is start else (start, gradient)
            yield from descend(at, gauge, rounds, last=last, coarse=coarse)
        if modelling:
            if at.x is not start:
                rho, delta = _radius_after_descent(at, gauge), DELTA * at.length * math.sqrt(at.n)
            yield from model_locally(search, self.fit, rho, delta, known)
        return True


def _radius_after_descent(at: Position, gauge: Gauge) -> float:
    rho = max(RHO * at.length * math.sqrt(at.n), LEAST_RHO * gauge.finest())
    if at.hessian is not None:
        rho = max(rho, math.sqrt(2.0 * ABOVE_NOISE * gauge.level() / abs(at.curvatures()).mean()))
    return min(rho, 1.0)


def _warm_radius(search: Search) -> float:
    """The nearest known points tell at what radius an earlier run stopped."""
    at, gauge, history, _ = search
    distance = np.sort(np.linalg.norm(at.step_to(np.array(history.xs)), axis=1))
    spacing = float(distance[min(2 * at.n, distance.size - 1)])
    return min(1.0, max(spacing, LEAST_RHO * gauge.finest()))
