"""All the constraints near a point, as lower ≤ matrix · step ≤ upper."""

from typing import NamedTuple

import numpy as np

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
        matrix, lower, upper = slopes, task.outputs.lower - values, task.outputs.upper - values
        if task.linear is not None:
            slack = np.maximum(task.linear.upper - task.linear.matrix @ at.x, 0.0)
            matrix = np.vstack([matrix, task.linear.matrix * at.unit])
            lower, upper = np.append(lower, np.full(slack.size, -np.inf)), np.append(upper, slack)
        norms = np.maximum(np.sqrt((matrix * matrix).sum(axis=1)), FAINT)
        return cls(matrix / norms[:, None], lower / norms, upper / norms, norms, values.size)

    def shifted(self, change: Array) -> "Linearised":
        """The same, if the nonlinear constraints' values were higher by that much."""
        shift = np.zeros(self.norms.size)
        shift[: self.nonlinear] = change / self.norms[: self.nonlinear]
        return self._replace(lower=self.lower - shift, upper=self.upper - shift)

    def violations(self, step: Array) -> Array:
        moved = self.matrix @ step
        return np.maximum(np.maximum(self.lower - moved, moved - self.upper), 0.0)[: self.nonlinear]
