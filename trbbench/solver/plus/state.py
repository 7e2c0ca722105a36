"""What the stages of `plus` share: the point, each variable's unit, the curvature and the noise."""

import copy
import math
from collections.abc import Generator
from typing import Any, TypeVar

import numpy as np

from ..kernels.dense_step import place
from ..kernels.linalg import Array
from .belief import Belief

T = TypeVar("T")
Stage = Generator[Array, Any, T]  # yields a point or a batch, and is sent the value or values

ACCURACY = 1e-6  # the default tolerance in x, relative to each variable's size
SIZE = 10.0  # of a variable, in units
AT_ZERO = 1e-3  # in units: a smaller variable has no size of its own
AGREED = 3.0  # a unit is this near to what both curvature and size ask for
UNEVEN = 100.0  # curvatures within this factor of the typical one leave the units alone


class State:
    """Steps, gradients and the Hessian are measured in `unit`, a first step of each variable."""

    def __init__(
        self, x: Array, f: float, box: Array, unit: Array, rho_end: float | None, belief: Belief
    ) -> None:
        self.x, self.f, self.box, self.unit = x, f, box, unit
        self.belief, self.noise = belief, belief.noise
        self.n, self.rho_end = x.size, rho_end
        self.hessian: Array | None = None
        self.length = 1.0  # of the latest step
        self.first_value = f
        self.first_response = 0.0  # of f to a step of one unit
        self.typical_curvature = 0.0  # stands in until there is a Hessian
        self.ceiling = math.inf  # values above it lie beyond a jump, and count as failures
        self.rugged = False  # f has shown a kink or a jump somewhere
        self.xs: list[Array] = []  # every point with a value
        self.fs: list[float] = []
        self.random = np.random.Generator(np.random.PCG64(0))

    def restarted(self, x: Array, unit: Array) -> "State":
        """A state elsewhere that shares this one's history and noise."""
        other = copy.copy(self)
        other.x, other.f, other.unit, other.hessian, other.length = x, math.inf, unit, None, 1.0
        other.ceiling = math.inf
        return other

    def point(self, step: Array) -> Array:
        out = np.empty(self.n)
        place(self.x, step, self.unit, self.box, out)
        return out

    def points(self, steps: Array) -> Array:
        return np.clip(self.x + steps * self.unit, *self.box)

    def step_to(self, x: Array) -> Array:
        return (x - self.x) / self.unit

    def room(self) -> Array:
        """The distances to the lower and to the upper bounds."""
        return abs(self.box - self.x) / self.unit

    def limits(self) -> Array:
        """The bounds, as limits on a step."""
        return (self.box - self.x) / self.unit

    def fitted(self, step: Array) -> Array:
        """The step, shortened so that twice its length fits in the box both ways."""
        crowding = (abs(step) / self.room().min(axis=0))[step != 0.0].max(initial=0.0)
        return step / max(1.0, 2.0 * crowding)

    def inward(self) -> Array:
        """A direction of no special kind that leads away from the nearer bounds."""
        below, above = self.room()
        signs = np.where(above >= np.minimum(below, 1.0), 1.0, -1.0)
        return signs * self.random.uniform(0.5, 1.0, self.n)

    def held(self, gradient: Array) -> Array:
        """Which variables the gradient presses against their bound."""
        return np.where(gradient > 0.0, self.x <= self.box[0], self.x >= self.box[1])

    def move(self, x: Array, f: float) -> None:
        self.length = float(abs(self.step_to(x)).max())
        self.x, self.f = x, f

    def catch_up(self) -> bool:
        """Move to the lowest point seen. True if it is clearly lower than x, and elsewhere."""
        k = int(np.argmin(self.fs))
        inside = ((self.box[0] <= self.xs[k]) & (self.xs[k] <= self.box[1])).all()
        margin = max(10.0 * self.negligible(), 1e-12 * self.span() * self.has_vanished())
        if self.noise.random or not (inside and self.fs[k] < self.f - margin):
            return False
        elsewhere = (abs(self.step_to(self.xs[k])) > 100.0 * self.tolerance()).any()
        self.move(self.xs[k], self.fs[k])
        return bool(elsewhere)

    def tolerance(self) -> Array:
        """The accuracy wanted in each variable."""
        if self.rho_end is not None:
            return self.rho_end / self.unit
        return ACCURACY * np.clip(abs(self.x) / self.unit, 0.1 * SIZE, SIZE)

    def _accuracy(self) -> float:
        return ACCURACY if self.rho_end is None else min(float(self.tolerance().min()) / SIZE, 1e-2)

    def resolution(self) -> Array:
        """The least step of each variable that rounding leaves meaningful."""
        return 1e-15 * abs(self.x) / self.unit + 1e-40

    def blur(self) -> float:
        """The uncertainty of a value here: the noise, or else the rounding of a double."""
        return max(self.noise.level(self.f), 2e-16 * abs(self.f), 1e-300)

    def span(self) -> float:
        """A size for changes of f: what the run has gained, or what the first steps did."""
        return max(self.first_value - self.f, self.first_response)

    def has_vanished(self) -> bool:
        """Whether f seems to have a minimum of 0, beside which no gain is small."""
        return abs(self.f) < self._accuracy() ** 2 * min(self.span(), 100.0 * self.stiffness())

    def stiffness(self) -> float:
        """The typical rise of f when a variable moves by a unit, or by itself if that is less."""
        curvatures = self.typical_curvature if self.hessian is None else self.hessian.diagonal()
        sizes = np.minimum(abs(self.x) / self.unit, 1.0)
        return 0.5 * _median(abs(curvatures) * np.where(sizes < AT_ZERO, 1.0, sizes) ** 2)

    def negligible(self) -> float:
        """A gain that is not worth going on for."""
        return max(2.0 * self.blur(), 1e3 * self._accuracy() ** 2 * min(abs(self.f), self.span()))

    def rescale(self, factors: Array) -> None:
        self.unit = self.unit * factors
        if self.hessian is not None:
            self.hessian = self.hessian * np.outer(factors, factors)

    def evening(self, curvatures: Array, most: float) -> Array | None:
        """Factors for the units, none beyond `most`, that even out unequal curvatures.

        A unit changes if its curvature is far from the typical one, or if the size of its variable
        asks for the same change.
        """
        sizes = abs(curvatures)
        if not AGREED**2 * sizes.min() < sizes.max() < math.inf:
            return None
        by_curvature = _centred(-0.5 * np.log(np.maximum(sizes / sizes.max(), 1e-30)))
        by_size = _centred(np.log(np.maximum(abs(self.x) / self.unit, 1e-30)))
        agreed = np.clip(by_size, np.minimum(by_curvature, 0.0), np.maximum(by_curvature, 0.0))
        logs = np.maximum(
            abs(by_curvature) - 0.5 * math.log(UNEVEN), abs(agreed) - math.log(AGREED)
        )
        if not logs.max() > 0.0:
            return None
        factors = np.exp(np.copysign(np.clip(logs, 0.0, math.log(most)), by_curvature))
        # On a plateau the curvature vanishes, and a growing unit would lead far out onto it.
        return np.minimum(factors, np.maximum(abs(self.x) / self.unit, 1.0))


def _median(values: Array) -> float:
    """Five times quicker than NumPy's on short arrays."""
    ordered = sorted(values.tolist())
    return 0.5 * (ordered[(len(ordered) - 1) // 2] + ordered[len(ordered) // 2])


def _centred(values: Array) -> Array:
    return values - _median(values)
