"""The reading `infinity`: the box also measures steps and distances, and bounds geometry steps."""

import numpy as np

from ..kernels import system as rows
from ..kernels.box_qp import solve_box_qp_roughly, solve_box_qp_unscaled
from ..kernels.quadratic import Quadratic
from .model import FirstSet, Model
from .radii import Radii
from .rules import BobyqaRules, NewuoaRules, Rules


class InfinityModel(Model):
    infinity_norm = True

    def minimize(self, delta: float) -> tuple[float, float]:
        _, curvature = super().minimize(delta)
        return float(abs(self.step).max()), curvature

    def farthest(self) -> tuple[int, float]:
        gaps = abs(self.system.points - self.system.points[self.best])
        t, i = divmod(int(gaps.argmax()), gaps.shape[1])
        return t, float(gaps[t, i])

    def _place(self, t: int, radius: float) -> None:
        """Minimise the Lagrange function ℓ_t and −ℓ_t in the box, and keep the larger |ℓ_t|."""
        m, y, system = self.m, self.system.points, self.system
        weights = np.zeros_like(self.quadratic.weights)
        weights[:m] = system.z @ system.z[t]
        gradient = system.xi[t] + (weights[:m] * system.by_point[rows.ALONG_BEST, :m]) @ y
        steps = np.zeros((2, self.step.size))
        for sign, step in zip((1.0, -1.0), steps, strict=True):
            ell = Quadratic(sign * gradient, system.upsilon[:0], sign * weights, y)
            solve_box_qp_roughly(ell, self._limits, radius, step, self._work)
        sizes = abs(steps @ gradient + 0.5 * (steps @ y.T) ** 2 @ weights[:m])
        if sizes.max() > 0.0:
            self.step[:] = steps[sizes.argmax()]
        else:  # ℓ_t is flat at the best point, so no descent leaves it
            super()._place(t, radius)


class InfinityBobyqaRules(BobyqaRules):
    """The box of a geometry step has a half-width of at most Δ/2, as it has without bounds."""

    def _move(self, t: int, reach: float) -> bool:
        return super()._move(t, min(reach, 0.5 * self.radii.delta))


def infinity_rules(first: FirstSet, radii: Radii) -> Rules:
    model = InfinityModel(first, solve_box_qp_unscaled)
    return (InfinityBobyqaRules if model.bounded else NewuoaRules)(model, radii)
