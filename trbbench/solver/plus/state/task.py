"""What the caller has beyond one value at a time: workers, starts, residuals and constraints."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from ...kernels.linalg import Array

# From the residuals, the first and second derivative of f by each. For ½ Σ r² they are r and 1.
Loss = Callable[[Array], tuple[Array, Array]]
ROUNDING = 1e-14  # of the terms of a linear constraint


class Linear(NamedTuple):
    """matrix · x ≤ upper, which holds at the start and at every point that is asked for."""

    matrix: Array
    upper: Array

    def holds(self, x: Array) -> Array:
        sizes = abs(x) @ abs(self.matrix.T)
        return (x @ self.matrix.T <= self.upper + ROUNDING * sizes).all(axis=-1)


@dataclass
class Outputs:
    """An evaluation gives the row [f, residuals, constraints]. Known once one has succeeded."""

    residuals: int = 0
    lower: Array = field(default_factory=lambda: np.empty(0))  # the limits of each constraint
    upper: Array = field(default_factory=lambda: np.empty(0))


@dataclass(frozen=True)
class Task:
    batch: int = 1  # evaluations that take the time of one
    starts: int | Array | Literal["auto"] = 1  # an array holds further starts, a row each
    loss: Loss | None = None  # given if there are residuals
    constrained: bool = False  # whether there are nonlinear constraints
    linear: Linear | None = None
    outputs: Outputs = field(default_factory=Outputs)
    known_rows: Sequence[Array] = ()  # of a warm start's points

    @property
    def has_rows(self) -> bool:
        """Whether an evaluation gives a row, and not only f."""
        return self.loss is not None or self.constrained

    @property
    def has_constraints(self) -> bool:
        return self.constrained or self.linear is not None

    @property
    def has_vectors(self) -> bool:
        """Whether a step rests on more than the values of f and the box."""
        return self.loss is not None or self.has_constraints
