"""Get near a minimum in few evaluations: the first set, some descent, then the local model."""

import math
from dataclasses import dataclass, field

import numpy as np

from ..kernels.linalg import Array
from ..powell.first_set import find_finite
from .descent import descend, step_down
from .local_model import Fit
from .opening import correct_units, first_set
from .state import SIZE, Stage, State
from .valleys import model_locally

SLOPE_STEP = 0.1  # in units: first steps that serve a gradient, yet rise above moderate noise
COARSE = 0.02  # of the last step: the differences of the few rounds that precede the local model
FIRST_DELTA = 2.0  # of the trust region, if the local model starts from the first set


@dataclass(frozen=True)
class Approach:
    descent_n: float = 4  # with fewer variables, the model learns as fast as differences do
    small_n: int = 25  # up to here the local model takes over after a few rounds of descent
    fit: Fit = field(default_factory=Fit)
    second_starts: bool = True

    def starts_again(self, s: State) -> bool:
        return self.second_starts and s.n <= self.small_n

    def run(
        self, s: State, npt: int | None = None, choose_radius: bool = True, known: int = 0
    ) -> Stage[bool]:
        """Uses the state's points from number `known` on. False if f has no value anywhere."""
        small = s.n <= self.small_n
        if small and npt is None and len(s.fs) - known > s.n and s.f < math.inf:
            s.first_response = s.typical_curvature = float(np.median(abs(np.array(s.fs) - s.f)))
            rho = _warm_radius(s) if choose_radius else 1.0
            yield from model_locally(s, self.fit, rho, rho, known)
            return True

        descending = not small or (s.n >= self.descent_n and npt is None)
        share = SLOPE_STEP if descending and npt is None else 1.0
        s.unit = s.unit * share
        if (found := (yield from _open(s, npt, share))) is None:
            return False
        s.unit = s.unit / share
        s.first_response = s.typical_curvature = s.first_response / share

        start, rho, delta = s.x, 1.0, FIRST_DELTA if npt is None else 1.0
        if descending:
            last = start, _first_gradient(s, *found)
            yield from step_down(s, last[1], misses=3)
            rounds, coarse = (2 + s.n // 12, COARSE) if small else (math.inf, 0.0)
            yield from descend(s, rounds, last=None if s.x is start else last, coarse=coarse)
        if small:
            if s.x is not start:
                rho, delta = _radius_after_descent(s), 0.35 * s.length * math.sqrt(s.n)
            yield from model_locally(s, self.fit, rho, delta, known)
        return True


def _open(s: State, npt: int | None, share: float) -> Stage[tuple[Array, Array] | None]:
    """The first set without its centre, which moves if f fails there."""
    points, values = yield from first_set(s, npt or s.n + 1)
    if np.isnan(values[0]):
        if not np.isnan(values).all():
            s.x, s.f = points[np.nanargmin(values)], float(np.nanmin(values))
        elif found := (yield from find_finite(s.x, s.unit, *s.box)):
            s.x, s.f = found
        else:
            return None
        points, values = yield from first_set(s, s.n + 1)
    s.f = float(values[0])
    s.first_value = s.f if s.first_value == math.inf else s.first_value
    points, values = points[1:], values[1:]
    if npt is None:
        yield from correct_units(s, points, values, share / SIZE)
    responses = abs(values - s.f)
    s.first_response = (
        float(np.median(responses[responses > 0.0])) if (responses > 0).any() else 0.0
    )
    return points, values


def _first_gradient(s: State, points: Array, values: Array) -> Array:
    """By forward differences or, if the set has two points on each axis, by parabolas."""
    n = s.n
    a = s.step_to(points[:n]).diagonal()
    slopes = (values[:n] - s.f) / a
    if len(values) >= 2 * n:
        b = s.step_to(points[n : 2 * n]).diagonal()
        bends = 2.0 * ((values[n : 2 * n] - s.f) / b - slopes) / (b - a)
        slopes -= 0.5 * np.nan_to_num(bends) * a
        if (bends > 0.0).all():
            s.hessian = np.diag(bends)
    return np.nan_to_num(slopes, posinf=0.0, neginf=0.0)


def _radius_after_descent(s: State) -> float:
    rho = max(0.07 * s.length * math.sqrt(s.n), 100.0 * float(s.tolerance().min()))
    if s.hessian is not None:  # well above the noise
        rho = max(rho, math.sqrt(200.0 * s.noise.level(s.f) / abs(s.hessian.diagonal()).mean()))
    return min(rho, 1.0)


def _warm_radius(s: State) -> float:
    """The nearest known points tell at what radius an earlier run stopped."""
    distance = np.sort(np.linalg.norm(s.step_to(np.array(s.xs)), axis=1))
    spacing = float(distance[min(2 * s.n, distance.size - 1)])
    return min(1.0, max(spacing, 100.0 * float(s.tolerance().min())))
