"""Where the search stands: the point, the box, each variable's unit, and the curvature there."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ...kernels.dense_qp import solve_qp
from ...kernels.dense_step import place
from ...kernels.linalg import Array
from .task import Linear

SIZE = 10.0  # of a variable, in units: a first step changes it by a tenth
ROUNDING = 1e-15  # relative: a smaller change of x may be lost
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
        self.length = float(abs(self.step_to(x)).max())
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
        return np.clip(self.x + steps * self.unit, *self.box)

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

    def axis_steps(self, length: float) -> Array:
        """A step along each axis, on the side where the linear constraints bend it less."""
        up, down = (self.step_to(self.points(way * np.eye(self.n))) for way in (length, -length))
        return np.where((1.001 * up.diagonal() >= -down.diagonal())[:, None], up, down)

    def room(self) -> Array:
        """The distances to the lower and to the upper bounds."""
        return abs(self.box - self.x) / self.unit

    def limits(self) -> Array:
        """The bounds, as limits on a step."""
        return (self.box - self.x) / self.unit

    def held(self, gradient: Array) -> Array:
        """Which variables the gradient presses against their bound."""
        return np.where(gradient > 0.0, self.x <= self.box[0], self.x >= self.box[1])

    def fitted(self, step: Array) -> Array:
        """The step, shortened so that twice its length fits in the box both ways."""
        crowding = (abs(step) / self.room().min(axis=0))[step != 0.0].max(initial=0.0)
        return step / max(1.0, 2.0 * crowding)

    def signs(self) -> Array:
        return self.random.choice([-1.0, 1.0], self.n)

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


def median(values: Array) -> float:
    """Five times quicker than NumPy's on short arrays."""
    ordered = sorted(values.tolist())
    return 0.5 * (ordered[(len(ordered) - 1) // 2] + ordered[len(ordered) // 2])
