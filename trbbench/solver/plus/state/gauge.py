"""What counts as small at a position: in x, in f, and beside the noise."""

from dataclasses import dataclass

import numpy as np

from ...kernels.linalg import Array
from ...kernels.short import clipped, largest, median
from .noise import Noise
from .position import ROUNDING, SIZE, Position

ACCURACY = 1e-6  # the default tolerance in x, relative to each variable's size
COARSEST = 1e-2  # a looser tolerance in x does not loosen those in f any further
AT_ZERO = 1e-3  # in units: a smaller variable has no size of its own
EPSILON = 2e-16  # the relative rounding of a value
SLACK = 1e3  # f may lie this far above what an exact x to the tolerance would give


@dataclass(eq=False)
class Gauge:
    at: Position
    noise: Noise
    rho_end: float | None  # the caller's tolerance in x, if there is one
    batch: int  # evaluations that take the time of one
    far: Array  # a variable that gets beyond it shows that f is unbounded
    first_value: float
    first_response: float = 0.0  # of f to a step of one unit

    def tolerance(self) -> Array:
        """The accuracy wanted in each variable."""
        if self.rho_end is not None:
            return self.rho_end / self.at.unit
        return ACCURACY * clipped(self.at.sizes(), 1.0, SIZE)

    def is_out_of_reach(self) -> bool:
        """Whether rounding allows no step as small as the caller's tolerance."""
        return self.rho_end is not None and self.rho_end < ROUNDING * abs(self.at.x).max()

    def has_run_away(self) -> bool:
        return largest(self.at.x / self.far) > 1.0

    def finest(self) -> float:
        return float(self.tolerance().min())

    def level(self) -> float:
        """Of the noise here."""
        return self.noise.level(self.at.f)

    def blur(self) -> float:
        """The uncertainty of a value here: the noise, or else the rounding of a double."""
        return max(self.level(), EPSILON * abs(self.at.f), 1e-300)

    def span(self) -> float:
        """A size for changes of f: what the run has gained, or what the first steps did."""
        return max(self.first_value - self.at.f, self.first_response)

    def magnitude(self) -> float:
        """A size for f itself, which an added constant does not inflate."""
        return min(abs(self.at.f), self.span())

    def stiffness(self) -> float:
        """The typical rise of f when a variable moves by a unit, or by itself if that is less."""
        sizes = np.minimum(self.at.sizes(), 1.0)
        return 0.5 * median(abs(self.at.curvatures()) * np.where(sizes < AT_ZERO, 1.0, sizes) ** 2)

    def has_vanished(self) -> bool:
        """Whether f seems to have a minimum of 0, beside which no gain is small."""
        scale = min(self.span(), SIZE**2 * self.stiffness())
        return abs(self.at.f) < self._accuracy() ** 2 * scale

    def negligible(self) -> float:
        """A gain that is not worth going on for."""
        return max(2.0 * self.blur(), SLACK * self._accuracy() ** 2 * self.magnitude())

    def _accuracy(self) -> float:
        return ACCURACY if self.rho_end is None else min(self.finest() / SIZE, COARSEST)
