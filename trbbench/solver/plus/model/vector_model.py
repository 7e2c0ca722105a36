"""The local model, where an evaluation gives a row: f, its residuals, and the constraints.

One fit gives the slopes J of every output, and the Hessian S of ψ = weights · row. The weights are
the derivatives of f by the residuals, and the constraints' multipliers. The model's Hessian is
S + Jᵀ diag(second derivatives of f by the residuals) J: Newton's for least squares, and the
Lagrangian's under constraints. The step is a QP, solved again for the bend of each output along it,
which is geodesic acceleration for residuals and a second-order correction for constraints.
"""

import math
from typing import Any

import numpy as np

from ...kernels.compiler import Matrix, Vector, VectorOut, loops
from ...kernels.dense_qp import QpStatus, solve_qp
from ...kernels.linalg import Array
from ...kernels.output_fit import bend_weights, slope_weights
from ...kernels.short import form, largest
from ...kernels.simd import padded, zeros
from ...powell.inverse import DegenerateError
from ..state import Search
from ..steps.newton import convex
from .local_model import LocalModel

POINTS_PER_VARIABLE, MOST_POINTS = 4, 100  # a row tells so much more than a value that fewer do
LEAST_BEND = 1e-15  # of the largest curvature: it keeps the QP strictly convex
CORRECTION = 0.7  # of the step: a larger correction is beyond what the fit knows
WILD = 30.0  # times the usual rise: a point with more would swamp the slopes, and is left out
WORTHWHILE = 0.03  # of the cost: a step that promises so much is taken, however short it is
DAMPING = 0.01  # of the gain in sight: twice what a step of Δ must earn for its length
OUTLIER = 0.1  # of its weight, that a residual keeps where a robust loss bends the wrong way


class VectorModel(LocalModel):
    smoother = 2.0  # a residual has half the degree of its square

    def __init__(self, search: Search) -> None:
        super().__init__(search)
        n, count = search.at.n, search.task.outputs.residuals
        self._search, self._loss = search, search.task.loss
        self._residuals, self._constraints = slice(1, 1 + count), slice(1 + count, None)
        # For each output: its weight, the second derivative of f by it, and its last weight.
        size = 1 + count + search.task.outputs.lower.size
        self._weights, self._bends, self._earlier = np.zeros((3, size))
        self._weights[0], self._multipliers = not count, self._weights[self._constraints]
        self._padded_second = zeros(padded(n), n)
        self._second = self._padded_second[:n, :n]  # S
        self._damping = 0.0  # until a step fails
        self._no_rows = np.empty((0, n)), np.empty(0), np.empty(0)
        # With residuals, S counts only while it predicts better than Gauss and Newton do without.
        self._trusts_second, self._second_share = not count, 0.0
        self._plain = np.empty(0)  # the latest step, before its correction
        self._proposed, self._promise = b"", 0.0  # that step, and the change that it should bring

    def _capacity(self, search: Search) -> int:
        n = search.at.n
        return max(min(POINTS_PER_VARIABLE * n + 2, MOST_POINTS, search.history.window), 2 * n + 2)

    def _value(self, rows: Array) -> Any:
        return rows[..., 0]

    def fill(self, points: Array, values: Array) -> None:
        found = map(self._search.history.outputs, points, values)
        rows = {k: row for k, row in enumerate(found) if row is not None}
        if 0 not in rows or len(rows) < 2:
            raise DegenerateError
        self._rows = np.empty((self.capacity, rows[0].size))
        for t, row in enumerate(rows.values()):
            self._rows[t] = row
        super().fill(points[list(rows)], self._value(self._rows[: len(rows)]))

    def add(self, x: Array, f: float) -> int:
        """A point that failed has no row, and is left out."""
        if (row := self._search.history.outputs(x, f)) is None:
            return -1
        rise = (f := float(self._value(row))) - self.at.f
        if x is self.point and rise > 0.0:
            self._damping = DAMPING
        if rise > WILD * self._at_stake() and rise > WILD * (self.values.mean() - self.at.f):
            return -1
        if x is self.point and self._second_share:
            without = self.change - self._second_share * self._trusts_second
            self._trusts_second = abs(without + self._second_share - rise) < abs(without - rise)
        t = super().add(x, f)
        self._rows[t] = row
        return t

    def _at_stake(self) -> float:
        return abs(self.at.f)

    def _rescale(self, factors: Array) -> None:
        super()._rescale(factors)
        self._second *= np.outer(factors, factors)

    def _fit(self, delta: float) -> None:
        rows, own, weights = self._rows[: self._count], self._residuals, self._weights
        centre = rows[self._best]
        if self._loss:
            weights[own], self._bends[own] = self._loss(centre[own])
            self._padded_second *= _reweigh(centre, own.stop, weights, self._bends, self._earlier)
        self._noise.digits.weigh(centre, weights)
        self._fit_values(rows.dot(weights), self._padded_second, delta, rescaling=0.0)
        by_point = np.empty((self.at.n, self._count))
        slope_weights(self._space, self._others, self._best, delta, self.doubt, by_point)
        self._slopes = slopes = by_point.dot(rows)

        self._pull = slopes * self._bends
        self.hessian[:] = hessian = self._pull.dot(slopes.T)
        if not largest(hessian.diagonal()) < math.inf:  # as it is not if any slope is not
            raise DegenerateError
        if self._trusts_second:
            self.hessian += self._second
        else:
            self.gradient[:] = slopes.dot(weights)
        if self._loss:
            belief = self._search.belief
            belief.jacobian, belief.jacobian_error = slopes.T[own] / self.at.unit, None

    def _step_for(self, gradient: Array, box: Array, bend: Array | None) -> Array:
        """Damped: along a weak direction, the region's whole width would gain next to nothing."""
        limits = *self._no_rows, box[0], box[1]
        if bend is None:
            step, _, status = solve_qp(hessian := self.hessian, gradient, *limits)
            if status is not QpStatus.SOLVED:
                step = solve_qp(hessian := convex(hessian, LEAST_BEND), gradient, *limits)[0]
            self._convex = _damped(hessian, gradient, step, self._damping / self._fitted_at**2)
        return solve_qp(self._convex, gradient, *limits)[0]

    def _solve(self, delta: float, step: Array) -> tuple[float, float]:
        box = self.at.limits(delta)
        self._plain = planned = d = self._step_for(self.gradient, box, None)
        if (length := largest(d)) and self._weights.size > 1:
            bend = self._bend(d)
            corrected = self._step_for(self.gradient + self._pull.dot(bend), box, bend)
            if largest(corrected - d) < CORRECTION * length:
                planned = corrected
        step[: d.size] = planned
        return length, 0.0

    def _bend(self, step: Array) -> Array:
        """What each output gains over the step beyond its slopes."""
        fit = self._space, self._others, self._best, self._fitted_at, self.doubt, self._prior
        bend_weights(*fit, self.metric.root, step, by_point := np.empty(self._count))
        return by_point.dot(self._rows[: self._count])

    def minimize(self, delta: float) -> tuple[float, float]:
        found, d, gauge = super().minimize(delta), self._plain, self._search.gauge
        self._proposed = self.step.tobytes()
        self._promise = float(d.dot(self.gradient)) + 0.5 * form(self._curvature(), d)
        visible = self._loss and -self._promise > WORTHWHILE * self.at.f
        visible = visible and -self._promise > 2.0 * gauge.blur()
        self.worthwhile = bool(visible and largest(d / gauge.tolerance()) > 1.0)
        return found

    def _curvature(self) -> Array:
        return self.hessian

    def trial(self) -> Array:
        x, self._second_share = super().trial(), 0.0
        if self.step.tobytes() == self._proposed:  # and not a geometry step
            self.change = self._promise
            if self._loss:
                self._second_share = 0.5 * form(self._second, self._plain)
        return x


@loops
def _damped(hessian: Matrix, gradient: Vector, step: Vector, share: float) -> Array:
    """The Hessian, with that share of the step's gain added to its diagonal."""
    n, gain, damped = step.size, 0.0, np.zeros(hessian.shape)
    for i in range(n):
        for j in range(n):
            damped[i, j] = hessian[i, j]
            gain -= step[i] * (0.5 * hessian[i, j] * step[j] + (i == j) * gradient[i])
    for i in range(n):
        damped[i, i] += share * max(gain, 0.0)
    return damped


@loops
def _reweigh(row: Vector, end: int, weights: Vector, bends: VectorOut, earlier: VectorOut) -> float:
    """Make the bends before `end` positive. Returns the share of S to keep, as weights shrink."""
    along = square = 0.0
    for k in range(row.size):
        if 0 < k < end and OUTLIER * weights[k] / row[k] > bends[k]:
            bends[k] = OUTLIER * weights[k] / row[k]
        along, square = along + weights[k] * earlier[k], square + earlier[k] ** 2
        earlier[k] = weights[k]
    return min(max(along / square, 0.0), 1.0) if square else 0.0
