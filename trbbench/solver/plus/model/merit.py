"""The number by which rows are compared: f + penalty · ‖distances from feasibility‖."""

import math

import numpy as np

from ...kernels.compiler import Matrix, Vector, loops
from ...kernels.linalg import Array
from ..state import SIZE, Search
from ..state.linearised import Linearised

SAFETY = 1.5  # the penalty over the multipliers' norm, above which a minimum is one of the merit
LEAST = 0.1  # of the gradient's norm: the penalty while no constraint is active
NEEDED = 2.0  # the penalty over that at which the step would promise nothing
FADING = 0.5  # the most by which a step lowers a constraint's scale: gradients vanish in places
RELATIVE, ABSOLUTE = 1e-8, 1e-7  # a violation under both is none: of its scale, and as it is
ROUNDING = 1e-14  # of that scale: a smaller violation cannot be avoided


class Merit:
    def __init__(self, search: Search) -> None:
        self._outputs, self._belief = search.task.outputs, search.belief
        self._first = 1 + self._outputs.residuals
        self._scales, self._penalty = np.ones(self._outputs.lower.size), 0.0
        search.history.value_of = self

    def __call__(self, rows: Array) -> Array:
        if not self._penalty:
            return rows[..., 0]
        weighing = self._outputs.lower, self._outputs.upper, self._scales, self._penalty
        return _merits(rows, *weighing) if rows.ndim == 2 else _merits(rows[None], *weighing)[0]

    def allows(self, row: Array) -> bool:
        values = row[self._first :]
        violations = np.maximum(self._outputs.lower - values, values - self._outputs.upper)
        return not self._penalty or bool((violations <= self._belief.allowed).all())

    def relief(self, rows: Linearised, step: Array) -> float:
        """By how much the step promises to lower the penalty."""
        return self._penalty * self._nearer(rows, step) if self._penalty else 0.0

    def _nearer(self, rows: Linearised, step: Array) -> float:
        weights = rows.norms[: rows.nonlinear] / self._scales
        before, after = rows.violations(np.zeros(step.size)), rows.violations(step)
        return _length(weights * before) - _length(weights * after)

    def follow(
        self, rows: Linearised, multipliers: Array, gradient: Array, step: Array, change: float
    ) -> None:
        """Set the weights so that the step, over which f changes by that much, promises a gain."""
        if not rows.nonlinear:
            return
        norms = rows.norms[: rows.nonlinear]
        self._scales = np.maximum(norms, FADING * self._scales if self._penalty else 0.0)
        nearer = self._nearer(rows, step)
        least = max(
            SAFETY * _length(multipliers[: rows.nonlinear] * self._scales / norms),
            LEAST * _length(gradient),
            NEEDED * change / nearer if nearer > 0.0 else 0.0,
        )
        self._penalty = max(least, math.sqrt(least * self._penalty)) or self._penalty or 1.0
        size = SIZE * norms
        allowed = np.maximum(np.minimum(RELATIVE * size, ABSOLUTE), ROUNDING * size)
        self._belief.allowed = np.maximum(allowed, self._belief.unresolved)


def _length(v: Array) -> float:
    return math.sqrt(v.dot(v))


@loops
def _merits(rows: Matrix, lower: Vector, upper: Vector, scales: Vector, penalty: float) -> Array:
    merits, first = np.zeros(len(rows)), rows.shape[1] - lower.size
    for t in range(len(rows)):
        square = 0.0
        for k in range(lower.size):
            value = rows[t, first + k]
            square += (max(lower[k] - value, value - upper[k], 0.0) / scales[k]) ** 2
        merits[t] = rows[t, 0] + penalty * math.sqrt(square)
    return merits
