"""The paper's box subproblem for a gradient and a dense Hessian."""

import numpy as np

from ..kernels.box_qp import WORK_ROWS, solve_box_qp
from ..kernels.linalg import Array
from ..kernels.quadratic import Quadratic
from ..kernels.simd import padded, zeros
from ..kernels.update import NEARLY


class DenseQP:
    def __init__(self, lower: Array, upper: Array) -> None:
        n = lower.size
        self.lower, self.upper = lower, upper
        self._q = Quadratic(zeros(n), zeros(padded(n), n), zeros(1), zeros(0, n))
        self._limits, self._step, self._work = zeros(2, n), zeros(n), zeros(WORK_ROWS, n)

    def solve(self, x: Array, gradient: Array, hessian: Array, delta: float) -> tuple[Array, float]:
        """The step from x, and the least curvature along the way."""
        n = x.size
        self._q.gradient[:n], self._q.explicit[:n, :n] = gradient, hessian
        self._limits[0, :n], self._limits[1, :n] = self.lower - x, self.upper - x
        _, curvature, _ = solve_box_qp(self._q, self._limits, delta, self._step, self._work)
        return self._step[:n].copy(), curvature

    def point(self, x: Array, step: Array) -> Array:
        """x + step, projected on the box. A step to a bound lands on it exactly."""
        lower, upper = self.lower, self.upper
        inner = np.minimum(np.maximum(x + step, lower), upper)
        inner = np.where(step >= NEARLY * (upper - x), upper, inner)
        return np.where(step <= NEARLY * (lower - x), lower, inner)

    def held(self, x: Array, gradient: Array) -> Array:
        """Which variables the gradient presses against their bound."""
        return np.where(gradient > 0.0, x <= self.lower, x >= self.upper)
