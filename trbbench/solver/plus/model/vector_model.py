"""The local model, where an evaluation gives a row: f, its residuals, and the constraints.

One fit gives the slopes J of every output, and the Hessian S of ψ = weights · row. The weights are
the derivatives of f by the residuals, and the constraints' multipliers. The model's Hessian is
S + Jᵀ diag(second derivatives of f by the residuals) J: Newton's for least squares, and the
Lagrangian's under constraints. The step is a QP, solved again for the bend of each output along it,
which is geodesic acceleration for residuals and a second-order correction for constraints.
"""

from typing import Any

import numpy as np

from ...kernels.dense_qp import solve_qp
from ...kernels.linalg import Array
from ...kernels.simd import padded, zeros
from ...powell.inverse import DegenerateError
from ..state import Search
from ..steps.newton import convex
from .local_model import LocalModel
from .output_fit import OutputFit

POINTS_PER_VARIABLE, MOST_POINTS = 4, 100  # a row tells so much more than a value that fewer do
LEAST_BEND = 1e-15  # of the largest curvature: it keeps the QP strictly convex
CORRECTION = 0.7  # of the step: a larger correction is beyond what the fit knows
WILD = 30.0  # times the usual rise: a point with more would swamp the slopes, and is left out
WORTHWHILE = 0.03  # of the cost: a step that promises so much is taken, however short it is
OUTLIER = 0.1  # of its weight, that a residual keeps where a robust loss bends the wrong way


class VectorModel(LocalModel):
    def __init__(self, search: Search) -> None:
        super().__init__(search)
        n, count = search.at.n, search.task.outputs.residuals
        self._search, self._loss = search, search.task.loss
        self._residuals, self._constraints = slice(1, 1 + count), slice(1 + count, None)
        self._multipliers = np.zeros(search.task.outputs.lower.size)
        self._second, self._dual = zeros(padded(n), n), np.empty(0)  # S; weights / ‖weights‖²
        # With residuals, S counts only while it predicts better than Gauss and Newton do without.
        self._trusts_second, self._second_share = not count, 0.0
        self._plain = self._planned = np.empty(0)  # the latest step, before and after correction
        self._promise = 0.0  # the change that it is expected to bring

    def _capacity(self, search: Search) -> int:
        n = search.at.n
        return max(min(POINTS_PER_VARIABLE * n + 2, MOST_POINTS, search.history.window), 2 * n + 2)

    def _value(self, rows: Array) -> Any:
        return rows[..., 0]

    def _row(self, x: Array, f: float) -> Array | None:
        if self._search.task.has_rows:
            return self._search.history.row(x)
        return None if np.isnan(f) else np.array([f])

    def fill(self, points: Array, values: Array) -> None:
        rows = {k: row for k, row in enumerate(map(self._row, points, values)) if row is not None}
        if 0 not in rows or len(rows) < 2:
            raise DegenerateError
        self._rows = np.empty((self.capacity, rows[0].size))
        for t, row in enumerate(rows.values()):
            self._rows[t] = row
        super().fill(points[list(rows)], self._value(self._rows[: len(rows)]))

    def add(self, x: Array, f: float) -> int:
        """A point that failed has no row, and is left out."""
        if (row := self._row(x, f)) is None:
            return -1
        rise = (f := float(self._value(row))) - self.at.f
        if rise > 0.0 and rise > WILD * max(self.values.mean() - self.at.f, self._at_stake()):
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
        self._second[: self.at.n, : self.at.n] *= np.outer(factors, factors)

    def _fit(self, delta: float) -> None:
        at, rows, own = self.at, self._rows[: self._count], self._residuals
        centre, weights = rows[self._best], np.zeros(rows.shape[1])
        weights[0], weights[self._constraints] = self._loss is None, self._multipliers
        if self._loss:
            weights[own], bends = self._loss(centre[own])
            if self._dual.size:  # S shrinks with the residuals
                self._second *= min(max(0.0, weights @ self._dual), 1.0)
            self._dual = weights / (weights @ weights)
        self._noise.digits.weigh(centre, weights)
        self._fit_values(rows @ weights, self._second, delta, rescaling=0.0)
        others = np.flatnonzero((self._points[: self._count] != at.x).any(axis=1))
        self._outputs = OutputFit(self._space, self._prior, self.doubt, rows, self._best, others)
        self._slopes = slopes = self._outputs.slopes / delta

        self.hessian[:] = self._trusts_second * self._second[: at.n, : at.n]
        if not self._trusts_second:
            self.gradient[:] = slopes @ weights
        if self._loss:
            self._pull = slopes[:, own] * np.fmax(bends, OUTLIER * weights[own] / centre[own])
            self.hessian += self._pull @ slopes[:, own].T
            belief = self._search.belief
            belief.jacobian, belief.jacobian_error = slopes[:, own].T / at.unit, None
        if not np.isfinite(self.hessian.sum() + slopes.sum()):
            raise DegenerateError
        self._prepare(delta)

    def _prepare(self, delta: float) -> None:
        self._convex = convex(self.hessian, LEAST_BEND)

    def _step_for(self, gradient: Array, box: Array, bend: Array | None) -> Array:
        none = np.empty(0)
        return solve_qp(self._convex, gradient, np.empty((0, self.at.n)), none, none, *box)[0]

    def _solve(self, delta: float, step: Array) -> tuple[float, float]:
        n, box = self.at.n, self.at.limits().clip(-delta, delta)
        self._plain = d = self._step_for(self.gradient, box, None)
        step[:n], length = d, float(abs(d).max())
        if length and self._search.task.has_rows:
            bend = self._outputs.bend(d @ self.metric.root[:, :n] / self._fitted_at)
            pull = self._pull @ bend[self._residuals] if self._loss else 0.0
            corrected = self._step_for(self.gradient + pull, box, bend[self._constraints])
            if abs(corrected - d).max() < CORRECTION * length:
                step[:n] = corrected
        return length, 0.0

    def minimize(self, delta: float) -> tuple[float, float]:
        found, d, gauge = super().minimize(delta), self._plain, self._search.gauge
        self._planned = self.step.copy()
        self._promise = float(d @ (self.gradient + 0.5 * self._curvature() @ d))
        visible = self._loss and -self._promise > max(WORTHWHILE * self.at.f, 2.0 * gauge.blur())
        self.worthwhile = bool(visible and (abs(d) > gauge.tolerance()).any())
        return found

    def _curvature(self) -> Array:
        return self.hessian

    def trial(self) -> Array:
        x, d, self._second_share = super().trial(), self._plain, 0.0
        if np.array_equal(self.step, self._planned):
            self.change = self._promise
            if self._loss:
                self._second_share = 0.5 * float(d @ self._second[: d.size, : d.size] @ d)
        return x
