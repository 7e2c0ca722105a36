"""The decisions of the iteration, and how NEWUOA and BOBYQA take them."""

import math
from abc import ABC, abstractmethod
from collections import deque
from typing import Protocol

from ..kernels.linalg import Array
from .failures import stand_in
from .model import FirstSet, Model, Subproblem
from .radii import Radii


class Surrogate(Protocol):
    """What the iteration needs of a model."""

    change: float  # of f, as predicted for the latest trial

    @property
    def values(self) -> Array: ...
    @property
    def f_best(self) -> float: ...
    @property
    def x_best(self) -> Array: ...
    def minimize(self, delta: float) -> tuple[float, float]: ...
    def trial(self) -> Array: ...


class Rules(ABC):
    model: Surrogate

    def __init__(self, radii: Radii) -> None:
        self.radii, self.failures = radii, 0
        self.errors: deque[float] = deque(maxlen=3)  # of the model, at recent steps of at most ρ

    @abstractmethod
    def admit(self, f: float, ratio: float) -> None:
        """Take a trust-region point into the set."""

    @abstractmethod
    def plan_geometry(self, after_short_step: bool) -> bool:
        """Plan a step that improves the set, if it needs one. A short step first shrinks Δ."""

    @abstractmethod
    def admit_geometry(self, f: float) -> None:
        """Take the point of that step into the set."""

    def is_short(self, length: float) -> bool:
        """Whether a step is too short to be worth an evaluation at this resolution."""
        return length < 0.5 * self.radii.rho

    def modelled(self, f: float) -> float:
        """The value that the model is told: f, unless the evaluation failed."""
        if not math.isnan(f):
            return f
        self.failures += 1
        return stand_in(self.model.values)

    def note_error(self, error: float, length: float) -> None:
        if length > self.radii.rho:
            self.errors.clear()
        else:
            self.errors.append(abs(error))

    def model_is_accurate(self, curvature: float) -> bool:
        """Whether the last three errors are below what a step of ρ/2 would cost."""
        return len(self.errors) == 3 and max(self.errors) < 0.125 * curvature * self.radii.rho**2

    def resize(self, ratio: float, length: float) -> None:
        self.radii.follow_ratio(ratio, length, after_poor=0.5 * length)

    def reduce_rho(self) -> None:
        self.radii.reduce_rho()
        self.errors.clear()


class NewuoaRules(Rules):
    """Powell's rules for problems without bounds. The model says how lengths are measured."""

    model: Model

    def __init__(self, model: Model, radii: Radii) -> None:
        super().__init__(radii)
        self.model = model
        self._too_steep = self._leaver = 0
        self._reach = 0.0

    def admit(self, f: float, ratio: float) -> None:
        self.model.admit(f, max(0.1 * self.radii.delta, self.radii.rho), power=3)
        if self.radii.delta <= self.radii.rho:
            self._count_steep(abs(ratio) <= 0.01 and self.model.steepness() >= 100.0)

    def plan_geometry(self, after_short_step: bool) -> bool:
        if after_short_step:
            self.radii.set_delta(0.1 * self.radii.delta)
        t, distance = self.model.farthest()
        if distance <= 2.0 * self.radii.delta:
            return False
        return self._move(t, min(0.1 * distance, 0.5 * self.radii.delta))

    def admit_geometry(self, f: float) -> None:
        self.note_error(self.model.f_best + self.model.change - f, self._reach)
        self.model.replace(self._leaver, f)

    def _move(self, t: int, reach: float) -> bool:
        self._leaver, self._reach = t, max(reach, self.radii.rho)
        self.model.plan_geometry(t, self._reach)
        return True

    def _count_steep(self, steep: bool) -> None:
        """Curvature inherited from distant points goes when it misleads three times running."""
        self._too_steep = self._too_steep + 1 if steep else 0
        if self._too_steep == 3:
            self.model.forget_curvature()
            self._too_steep = 0


class BobyqaRules(NewuoaRules):
    """Powell's rules for problems with bounds."""

    def admit(self, f: float, ratio: float) -> None:
        self.model.admit(f, self.radii.delta, power=2)
        self._count_steep(self.model.steepness() >= 10.0)

    def plan_geometry(self, after_short_step: bool) -> bool:
        radii, (t, distance) = self.radii, self.model.farthest()
        if distance <= max(10.0 * radii.rho, 0.0 if after_short_step else 2.0 * radii.delta):
            return False
        if after_short_step:
            radii.set_delta(min(0.1 * radii.delta, 0.5 * distance))
        return self._move(t, min(0.1 * distance, radii.delta))

    def model_is_accurate(self, curvature: float) -> bool:
        if len(self.errors) < 3 or (curvature > 0.0 and not super().model_is_accurate(curvature)):
            return False
        return self.model.bounds_hold(self.radii.rho, max(self.errors))

    def resize(self, ratio: float, length: float) -> None:
        self.radii.follow_ratio(ratio, length, after_poor=min(0.5 * self.radii.delta, length))


def powell_rules(solve: Subproblem, first: FirstSet, radii: Radii) -> Rules:
    model = Model(first, solve)
    return (BobyqaRules if model.bounded else NewuoaRules)(model, radii)
