"""The decisions in which NEWUOA and BOBYQA differ. All lengths are Euclidean."""

from collections import deque

from .model import Model, Subproblem
from .radii import Radii


class NewuoaRules:
    """Powell (2006), sections 7 and 8: for problems without bounds."""

    def __init__(self, model: Model, radii: Radii, subproblem: Subproblem) -> None:
        self.model, self.radii, self.subproblem = model, radii, subproblem
        self.errors: deque[float] = deque(maxlen=3)  # of the model, at recent steps of at most ρ
        self.too_steep = 0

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

    def shrink_after_short_step(self, distance: float) -> None:
        self.radii.set_delta(0.1 * self.radii.delta)

    def is_far(self, distance: float, after_short_step: bool) -> bool:
        return distance > 2.0 * self.radii.delta

    def geometry_radius(self, distance: float) -> float:
        return max(min(0.1 * distance, 0.5 * self.radii.delta), self.radii.rho)

    def admit(self, f: float, ratio: float) -> None:
        self.model.admit(f, max(0.1 * self.radii.delta, self.radii.rho), power=3)
        if self.radii.delta <= self.radii.rho:
            self._count_steep(abs(ratio) <= 0.01 and self.model.steepness() >= 100.0)

    def _count_steep(self, steep: bool) -> None:
        """Curvature inherited from distant points is dropped when it misleads three times running."""
        self.too_steep = self.too_steep + 1 if steep else 0
        if self.too_steep == 3:
            self.model.forget_curvature()
            self.too_steep = 0


class BobyqaRules(NewuoaRules):
    """Powell (2009), section 6: for problems with bounds."""

    def model_is_accurate(self, curvature: float) -> bool:
        if len(self.errors) < 3:
            return False
        if curvature > 0.0 and not super().model_is_accurate(curvature):
            return False
        return self.model.bounds_hold(self.radii.rho, max(self.errors))

    def resize(self, ratio: float, length: float) -> None:
        self.radii.follow_ratio(ratio, length, after_poor=min(0.5 * self.radii.delta, length))

    def shrink_after_short_step(self, distance: float) -> None:
        self.radii.set_delta(min(0.1 * self.radii.delta, 0.5 * distance))

    def is_far(self, distance: float, after_short_step: bool) -> bool:
        return distance > max(
            10.0 * self.radii.rho, 0.0 if after_short_step else 2 * self.radii.delta
        )

    def geometry_radius(self, distance: float) -> float:
        return max(min(0.1 * distance, self.radii.delta), self.radii.rho)

    def admit(self, f: float, ratio: float) -> None:
        self.model.admit(f, self.radii.delta, power=2)
        self._count_steep(self.model.steepness() >= 10.0)
