"""The first set and the geometry steps of the local model: pay only for what is in doubt."""

import numpy as np

from ..kernels.linalg import Array
from ..powell.first_set import REACH, Start, stencil
from ..powell.model import FirstSet
from ..powell.radii import Radii
from ..powell.rules import Rules
from .local_model import Fit, LocalModel

TOLERATED_DOUBT = 4.0  # in g, relative to that left by one point at distance Δ along each axis
HELD_DOUBT = 300.0  # likewise, for a variable that the gradient holds at a bound


def local_set(fit: Fit, start: Start, lower: Array, upper: Array) -> tuple[Array, Array]:
    """The nearest known points, and a step along each axis that they leave unprobed."""
    n = start.centre.size
    offsets = start.known_x - start.centre
    distance = np.linalg.norm(offsets, axis=1)
    known = np.argsort(distance, kind="stable")
    known = known[distance[known] >= 0.01 * start.rho][: fit.capacity(n) - n - 1]
    near = known[distance[known] <= REACH * start.rho]
    directions = offsets[near] / distance[near, None]
    probed = directions.T @ directions + 1e-3 * np.eye(n)

    points = stencil(start.centre, start.rho, start.npt, lower, upper)
    wanted = np.arange(start.npt) > n
    wanted[0] = True
    for _ in range(n):
        doubt = np.linalg.inv(probed).diagonal()
        axis = int(doubt.argmax())
        if doubt[axis] < TOLERATED_DOUBT**2:
            break
        probed[axis, axis] += 1.0
        wanted[1 + axis] = True
    values = np.full(wanted.sum(), np.inf)
    values[0] = start.f
    return np.vstack([points[wanted], start.known_x[known]]), np.append(
        values, start.known_f[known]
    )


class LocalRules(Rules):
    """Steps are measured in the ∞-norm, that of the region."""

    model: LocalModel

    def __init__(self, fit: Fit, first: FirstSet, radii: Radii) -> None:
        super().__init__(radii)
        self.model = LocalModel(first, fit)
        self._geometry_steps = 0  # since the last success or reduction of ρ

    def admit(self, f: float, ratio: float) -> None:
        if ratio > 0.0:
            self._geometry_steps = 0
        self.model.add(f)

    def plan_geometry(self, after_short_step: bool) -> bool:
        """Step along the direction in which g is least certain, unless a bound settles it."""
        model, radii = self.model, self.radii
        if after_short_step:
            radii.set_delta(0.1 * radii.delta)
        model.refit(radii.delta)
        x, g = model.x_best, model.gradient
        spread = np.sqrt(model.doubt.diagonal())
        settled = (abs(g) > model.error * spread) & (spread < HELD_DOUBT)
        free = ~(model.box.held(x, g) & settled)
        doubt = model.doubt * np.outer(free, free)
        sizes, axes = np.linalg.eigh(doubt)
        tolerated = TOLERATED_DOUBT * model.metric.trace() / model.n
        if sizes[-1] <= tolerated**2 or self._geometry_steps >= 3 * model.n:
            return False
        way = radii.delta * axes[:, -1]
        steps = sorted((model.box.point(x, s) - x for s in (way, -way)), key=lambda s: g @ s)
        downhill, uphill = (s @ doubt @ s for s in steps)  # what each would reveal
        model.step = steps[0] if 1.5 * downhill >= uphill else steps[1]
        self._geometry_steps += 1
        return True

    def model_is_accurate(self, curvature: float) -> bool:
        """Recent errors say nothing of unprobed directions, so they may not end the run."""
        return self.radii.rho > self.radii.rho_end and super().model_is_accurate(curvature)

    def admit_geometry(self, f: float) -> None:
        self.note_error(self.model.f_best + self.model.change - f, self.radii.delta)
        self.model.add(f)

    def reduce_rho(self) -> None:
        super().reduce_rho()
        self._geometry_steps = 0
