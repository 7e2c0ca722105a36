"""Where the search stands: the point, the box, each variable's unit, and the curvature there."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...kernels.compiler import Matrix, Vector, loops
from ...kernels.dense_qp import solve_qp
from ...kernels.dense_step import place
from ...kernels.linalg import Array
from ...kernels.short import clipped, largest
from ...powell.first_set import stencil
from .task import Linear

SIZE = 10.0  # of a variable, in units: a first step changes it by a tenth
ROUNDING = 1e-15  # relative: a smaller change of x may be lost
UPWARDS = 1.001  # the preference for a step up, so that rounding does not choose the side
ABOVE_ROUNDING = 1e3  # a step of so many times that keeps three digits


class Slopes(NamedTuple):
    """What the model last knew of a constrained problem. They are by x itself, and not by units."""

    gradient: Array
    constraints: Array  # the nonlinear ones, a row each
    multipliers: Array  # of those, and then of the linear ones


@dataclass(eq=False)
class Position:
    """Steps, gradients and the Hessian are measured in `unit`, a first step of each variable."""

    x: Array
    f: float
    box: Array
    unit: Array
    hessian: Array | None = None
    length: float = 1.0  # of the latest step
    typical_curvature: float = 0.0  # stands in until there is a Hessian
    random: np.random.Generator = field(default_factory=lambda: np.random.default_rng(0))
    linear: Linear | None = None
    slopes: Slopes | None = None

    def __post_init__(self) -> None:
        self.n = self.x.size

    def move(self, x: Array, f: float) -> None:
        self.length = largest(self.step_to(x))
        self.x, self.f = x, f

    def rescale(self, factors: Array) -> None:
        self.unit = self.unit * factors
        if self.hessian is not None:
            self.hessian = self.hessian * np.outer(factors, factors)

    def point(self, step: Array) -> Array:
        """The nearest point to the step's end that the bounds and linear constraints allow."""
        out = np.empty(self.n)
        place(self.x, step, self.unit, self.box, out)
        if self.linear is not None and not self.linear.holds(out):
            matrix, upper = self.linear
            slack = np.maximum(upper - matrix @ self.x, 0.0)
            rows = matrix * self.unit, np.full(slack.size, -np.inf), slack
            step = solve_qp(np.eye(self.n), -step, *rows, *self.limits())[0]
            place(self.x, step, self.unit, self.box, out)
        return out

    def points(self, steps: Array) -> Array:
        if self.linear is not None:
            return np.array([self.point(step) for step in steps])
        return clipped(self.x + steps * self.unit, self.box[0], self.box[1])

    def step_to(self, x: Array) -> Array:
        return (x - self.x) / self.unit

    def axis(self, k: int) -> Array:
        return np.eye(1, self.n, k)[0]

    def sizes(self) -> Array:
        """|x|, in units."""
        return abs(self.x) / self.unit

    def curvatures(self) -> Array:
        """Along the axes."""
        if self.hessian is None:
            return np.full(self.n, self.typical_curvature)
        return self.hessian.diagonal()

    def resolution(self) -> Array:
        """The least step of each variable that rounding leaves meaningful."""
        return ROUNDING * abs(self.x) / self.unit + 1e-40

    def least_step(self) -> Array:
        """The least step of each variable that is fit for a difference."""
        return ABOVE_ROUNDING * self.resolution()

    def contains(self, x: Array) -> Array:
        inside = ((self.box[0] <= x) & (x <= self.box[1])).all(axis=-1)
        return inside if self.linear is None else inside & self.linear.holds(x)

    def stencil(self, length: float, count: int) -> Array:
        """No step, then one along each axis, and so on, as in Powell's first set."""
        steps = stencil(np.zeros(self.n), length, count, *self.limits())
        if self.linear is not None:  # take the side on which the constraints bend a step less
            up, down = (self.step_to(self.points(t * np.eye(self.n))) for t in (length, -length))
            upwards = UPWARDS * up.diagonal() >= -down.diagonal()
            steps[1 : self.n + 1] = np.where(upwards[:, None], up, down)
        return steps

    def room(self) -> Array:
        """The distances to the lower and to the upper bounds."""
        return abs(self.limits())

    def limits(self, radius: float = math.inf) -> Array:
        """The bounds, as limits on a step that is also within the radius."""
        return _limits(self.x, self.unit, self.box, radius)

    def held(self, gradient: Array) -> Array:
        """Which variables the gradient presses against their bound."""
        return np.where(gradient > 0.0, self.x <= self.box[0], self.x >= self.box[1])

    def fitted(self, step: Array) -> Array:
        """The step, shortened so that twice its length fits in the box both ways."""
        crowding = (abs(step) / self.room().min(axis=0))[step != 0.0].max(initial=0.0)
        return step / max(1.0, 2.0 * crowding)

    def signs(self) -> Array:
        return 2.0 * self.random.integers(2, size=self.n) - 1.0

    def shares(self) -> Array:
        """Weights that are unequal, so that no symmetry of f cancels them, yet none is small."""
        return self.random.uniform(0.5, 1.0, self.n)

    def inward(self) -> Array:
        """A direction of no special kind that leads away from the nearer bounds."""
        below, above = self.room()
        return np.where(above >= np.minimum(below, 1.0), 1.0, -1.0) * self.shares()

    def generic_step(self, radius: float) -> Array:
        """A step of no special direction that fits in the box both ways."""
        step = radius * self.signs() * self.shares()
        return np.copysign(np.minimum(abs(step), self.room().min(axis=0)), step)


@loops
def _limits(x: Vector, unit: Vector, box: Matrix, radius: float) -> Array:
    limits = np.zeros((2, x.size))
    for side in range(2):
        for i in range(x.size):
            limits[side, i] = min(max((box[side, i] - x[i]) / unit[i], -radius), radius)
    return limits
