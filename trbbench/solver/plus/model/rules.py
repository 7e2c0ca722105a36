"""The decisions of the paper's iteration on the local model. They pay only for doubts."""

import math

import numpy as np
from scipy.linalg.lapack import dsyev

from ...kernels.linalg import Array
from ...kernels.short import form, largest
from ...powell.radii import Radii
from ...powell.rules import Rules
from .local_model import LocalModel

TOLERATED_DOUBT = 15.0  # in g, relative to that left by one point a step away along each axis
EXACT, EAGER = 0.1, 3.0  # a step predicted to within this share lets Δ grow by this factor
LONG = 0.499  # of Δ, less rounding: a shorter step says nothing of the region
SHRINK = 0.1  # of Δ after a short step, as in Powell's codes
UPHILL = 1.5  # a geometry step goes uphill only if that removes this much more doubt
GEOMETRY_STEPS = 3  # for each variable, without a success: more do not help


class LocalRules(Rules):
    """Steps are measured in the ∞-norm, that of the region, and the set in the model's metric."""

    model: LocalModel

    def __init__(self, model: LocalModel, radii: Radii) -> None:
        super().__init__(radii)
        self.model = model
        self.company: list[tuple[Array, float]] = []  # evaluated together with the trial point
        self.probing = False  # whether the trial point is a geometry step
        self._failed = False  # whether the trial point did
        self._geometry_steps = 0  # since the last success or reduction of ρ
        self._way = np.eye(model.at.n)[0]  # the last trust-region step

    def is_short(self, length: float) -> bool:
        return super().is_short(length) and not self.model.worthwhile

    def admit(self, f: float, ratio: float) -> None:
        if ratio > 0.0:
            self._geometry_steps = 0
        self._way = self.model.step.copy()
        self._add(f)

    def modelled(self, f: float) -> float:
        self._failed = math.isnan(f)
        return super().modelled(f)

    def admit_geometry(self, f: float) -> None:
        self.note_error(self.model.f_best + self.model.change - f, self.radii.delta)
        self._add(f)

    def _add(self, f: float) -> None:
        """If another point of the batch is the best, the region grows to hold the step to it."""
        model, at, start = self.model, self.model.at, self.model.at.x
        model.add(model.point, math.nan if self._failed else f)
        self.probing, lowest = False, at.f
        for x, value in self.company:
            model.add(x, value)
        if at.f < lowest:
            self._geometry_steps = 0
            self.radii.set_delta(max(self.radii.delta, largest(at.step_to(start))))

    def resize(self, ratio: float, length: float) -> None:
        """After a long step that the model predicted well, Δ grows faster than Powell's."""
        super().resize(ratio, length)
        if abs(ratio - 1.0) < EXACT and length >= LONG * self.radii.delta:
            self.radii.set_delta(EAGER * length)

    def plan_geometry(self, after_short_step: bool) -> bool:
        """Step along the direction in which g is least certain."""
        model, radii, at = self.model, self.radii, self.model.at
        if after_short_step:
            radii.set_delta(SHRINK * radii.delta)
        if self._geometry_steps >= GEOMETRY_STEPS * at.n:
            return False
        model.refit(radii.delta)
        doubt = self.doubt(self._way)
        if sum(doubt.diagonal().tolist()) <= TOLERATED_DOUBT**2:
            return False
        sizes, axes, _ = dsyev(doubt)
        if sizes[-1] <= TOLERATED_DOUBT**2:
            return False
        way = self.probe(axes[:, -1], self._way)
        way *= math.copysign(radii.delta, -model.gradient.dot(way))
        if self._failed:  # the last one may have failed on this side
            way = -way
        model.step[:] = down = at.step_to(at.point(way))
        if UPHILL * down.dot(way) ** 2 < way.dot(way) ** 2:  # a limit has cut it short
            up = at.step_to(at.point(-way))
            model.step[:] = down if UPHILL * down.dot(way) ** 2 >= up.dot(way) ** 2 else up
        self._geometry_steps, self.probing = self._geometry_steps + 1, True
        return True

    def doubt(self, step: Array) -> Array:
        """The covariance of g, where the metric is round and a radius along `step` has length 1."""
        inverse = self.model.metric.inverse_root
        return inverse.dot(self.model.doubt).dot(inverse.T) / self._stretch(step)

    def probe(self, direction: Array, step: Array) -> Array:
        """That direction as a step, in radii, that is as long in the metric as one along `step`.

        So a probe across a valley is as much shorter than a step along it as the valley is narrow.
        """
        probe = direction.dot(self.model.metric.inverse_root)
        return probe * min(np.sqrt(self._stretch(step)), 1.0 / largest(probe))

    def _stretch(self, step: Array) -> float:
        return form(self.model.metric.matrix, step) / step.dot(step)

    def reduce_rho(self) -> None:
        super().reduce_rho()
        self._geometry_steps = 0
