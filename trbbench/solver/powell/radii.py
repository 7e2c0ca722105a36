"""Powell's two radii: Δ bounds the step, and ρ ≤ Δ, which only falls, is the resolution."""

import math
from dataclasses import dataclass

from ..kernels.linalg import Array

POOR, GOOD = 0.1, 0.7  # thresholds for the ratio of actual to predicted reduction
FARTHEST_STEP = 1e30  # beyond this the fourth powers in the system are at risk of overflow


def resolution(x: Array) -> float:
    """The least step from x that rounding leaves meaningful."""
    return max(1e-15 * float(abs(x).max()), 1e-40)


@dataclass(slots=True)
class Radii:
    rho: float
    delta: float
    rho_end: float

    def set_delta(self, delta: float) -> None:
        self.delta = delta if delta > 1.5 * self.rho else self.rho

    def follow_ratio(self, ratio: float, length: float, after_poor: float) -> None:
        """Step 2.1: set Δ from how well the model predicted a step of this length."""
        if ratio <= POOR:
            self.set_delta(after_poor)
        else:
            self.set_delta(max(0.5 * self.delta, length if ratio <= GOOD else 2.0 * length))

    def reduce_rho(self) -> None:
        """Step 2.2: divide ρ by about 10, in such a way that it lands on rho_end."""
        previous, left = self.rho, self.rho / self.rho_end
        if left <= 16.0:
            self.rho = self.rho_end
        elif left <= 250.0:
            self.rho = math.sqrt(left) * self.rho_end
        else:
            self.rho *= 0.1
        self.delta = max(0.5 * previous, self.rho)
