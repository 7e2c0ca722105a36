"""All the constraints near a point, as lower ≤ matrix · step ≤ upper."""

import math
from typing import NamedTuple

import numpy as np

from ...kernels.compiler import Matrix, Vector, loops
from ...kernels.linalg import Array
from .position import Position
from .task import Task

FAINT = 1e-150  # stands in for the norm of a gradient that vanishes


class Linearised(NamedTuple):
    """The nonlinear rows come first. Each is divided by its norm, to measure a distance."""

    matrix: Array
    lower: Array
    upper: Array
    norms: Array
    nonlinear: int

    @classmethod
    def of(cls, at: Position, task: Task, slopes: Array, values: Array) -> "Linearised":
        """From the nonlinear constraints' values at x and their slopes, a row each."""
        linear = (slopes[:0], values[:0]) if task.linear is None else task.linear
        sides = task.outputs.lower, task.outputs.upper
        matrix, lower, upper, norms = _stack(slopes, values, *sides, *linear, at.x, at.unit)
        return cls(matrix, lower, upper, norms, values.size)

    def shifted(self, change: Array) -> "Linearised":
        """The same, if the nonlinear constraints' values were higher by that much."""
        shift = np.zeros(self.norms.size)
        shift[: self.nonlinear] = change / self.norms[: self.nonlinear]
        return self._replace(lower=self.lower - shift, upper=self.upper - shift)

    def violations(self, step: Array) -> Array:
        return _violations(self.matrix, self.lower, self.upper, self.nonlinear, step)


@loops
def _stack(
    slopes: Matrix,
    values: Vector,
    lows: Vector,
    highs: Vector,
    linear: Matrix,
    limits: Vector,
    x: Vector,
    unit: Vector,
) -> tuple[Array, Array, Array, Array]:
    count, m = values.size, values.size + limits.size
    matrix, lower, upper, norms = np.zeros((m, x.size)), np.zeros(m), np.zeros(m), np.zeros(m)
    for k in range(m):
        square = value = 0.0
        for i in range(x.size):
            matrix[k, i] = slopes[k, i] if k < count else linear[k - count, i] * unit[i]
            square += matrix[k, i] ** 2
            value += 0.0 if k < count else linear[k - count, i] * x[i]
        norms[k] = norm = max(math.sqrt(square), FAINT)
        for i in range(x.size):
            matrix[k, i] /= norm
        if k < count:
            lower[k], upper[k] = (lows[k] - values[k]) / norm, (highs[k] - values[k]) / norm
        else:
            lower[k], upper[k] = -math.inf, max(limits[k - count] - value, 0.0) / norm
    return matrix, lower, upper, norms


@loops
def _violations(matrix: Matrix, lower: Vector, upper: Vector, count: int, step: Vector) -> Array:
    violations = np.zeros(count)
    for k in range(count):
        moved = 0.0
        for i in range(step.size):
            moved += matrix[k, i] * step[i]
        violations[k] = max(lower[k] - moved, moved - upper[k], 0.0)
    return violations
