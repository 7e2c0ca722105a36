"""A quadratic model fitted afresh to many points, of which the far ones count less.

With y measured from the best point, the values are explained as

    f(y) − f_best = gᵀy + ½ yᵀ(H_old + E)y + cubic(y) + quartic(y) + noise,

where g is free and the other unknowns are as small as they can be. Powell's update is the case
without the last three terms and with the Frobenius norm of E. Here a metric W weights that norm,
a change of H_old's size is cheap, and the higher terms absorb what is not quadratic at far points.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import dpotrf, dsyev

from ...kernels.box_qp import WORK_ROWS
from ...kernels.dense_step import predict, step_in_box
from ...kernels.linalg import Array
from ...kernels.local_fit import Prior, Workspace, farthest, fit_locally
from ...kernels.simd import padded, zeros
from ...powell.inverse import DegenerateError
from ..state import Noise, Position
from ..steps.newton import dense_quadratic
from .units import evening

METRIC_MEMORY = 0.9  # the share of W that a fit keeps
METRIC_FLOOR = 1e-9  # of the eigenvalues that shape W, relative to the largest
QUARTIC = 0.2  # the weight of the quartic term, relative to the cubic one squared
UNIT_PACE = 1.1  # the most by which a fit changes a unit
MOST_POINTS = 200  # a fit costs the cube of their number
MOST_NOISE = 3.0  # relative to the error of the Hessian: more would leave the model deaf to values


@dataclass(frozen=True)
class Fit:
    points_per_variable: int = 10
    metric_power: float = 0.65  # W follows |H| to this power; 0 is the Frobenius norm
    rescaling: float = 1.5  # the weight of a change in the size of H
    reach: float = 10.0  # in radii: where the cubic term is as large as that of E

    def capacity(self, n: int) -> int:
        return min(self.points_per_variable * n + 1, 3 * (n + 1) * (n + 2) // 2, MOST_POINTS)


class LocalModel:
    """It moves the position to each better point, and keeps its units even."""

    def __init__(
        self, at: Position, noise: Noise, points: Array, values: Array, best: int, fit: Fit
    ) -> None:
        n, size = at.n, max(fit.capacity(at.n), len(values))
        self.at, self._fit, self._best, self._count = at, fit, best, len(values)
        self._noise = noise
        self._points, self._values = np.empty((size, n)), np.empty(size)
        self._points[: len(values)], self._values[: len(values)] = points, values
        at.x, at.f = points[best].copy(), float(values[best])
        self._q, self._step, self._work = dense_quadratic(n), zeros(n), zeros(WORK_ROWS + 2, n)
        self.gradient, self.hessian = self._q.gradient[:n], self._q.explicit[:n, :n]
        self.hessian[:] = 0.0 if at.hessian is None else at.hessian
        self.step, self.change, self._trial = self._step[:n], 0.0, at.x
        self.metric, self._root = np.eye(n), zeros(n, n)
        self._root[:, :n] = self.metric
        # The covariance of g, in units of Δ times the error of the Hessian, and that product.
        self.doubt, self.error = np.eye(n), 0.0
        self._space = Workspace(
            zeros(size + 1, n),
            zeros(size + n, n + 1),
            zeros(size, padded(size) + n + 1),
            zeros(4, size + n),
            zeros(n + 2, n + 1),
        )
        self._fitted_at, self._fits = 0.0, 0  # the radius of the last fit; 0 after a new point
        self._hessian_error = 0.0
        self.shortest = math.inf  # of the steps that the model has proposed

    @property
    def values(self) -> Array:
        return self._values[: self._count]

    @property
    def f_best(self) -> float:
        return self.at.f

    @property
    def x_best(self) -> Array:
        """In units, as the radii are."""
        return self.at.x / self.at.unit

    def minimize(self, delta: float) -> tuple[float, float]:
        self.refit(delta)
        at = self.at
        length, bend = step_in_box(self._q, at.x, at.unit, at.box, delta, self._step, self._work)
        self.shortest = min(self.shortest, length)
        return length, bend

    def trial(self) -> Array:
        self.change = predict(self._q, self._step, self._work[2])
        self._trial = self.at.point(self.step)
        return self._trial

    def add(self, f: float) -> None:
        """Take in the trial point. A full set loses the point that is farthest in the metric."""
        at, t = self.at, self._count
        if t < self._values.size:
            self._count += 1
        elif f < at.f:
            self._points[self._best], old = self._trial, self._points[self._best].copy()
            t = farthest(self._points, self._best, at.unit, self._root, self._space)
            self._points[self._best] = old
        else:
            t = farthest(self._points, self._best, at.unit, self._root, self._space)
        self._points[t], self._values[t] = self._trial, f
        if f < at.f:
            at.x, at.f, self._best = self._trial, f, t
        self._fitted_at = 0.0

    def refit(self, delta: float) -> None:
        if delta == self._fitted_at:
            return
        at, fit, q = self.at, self._fit, self._q
        self._fits, period = self._fits + 1, 2 + at.n // 6
        if self._fits % period == 1 and self.hessian.any():
            self._follow_hessian(period)
        self._values[self._best] = at.f
        noise, spread = self._noise.level(at.f), self._hessian_error * delta**2
        ratio = min(noise / spread, MOST_NOISE) ** 2 if spread > 0.0 else 0.0
        prior = Prior(fit.reach**-2, QUARTIC * fit.reach**-4, fit.rescaling, ratio)
        data = self._points, self.values, self._best, at.unit, delta, self._root
        error = fit_locally(*data, prior, self._space, q.gradient, q.explicit, self.doubt)
        if not math.isfinite(error):
            raise DegenerateError
        self._fitted_at, self.error, self._hessian_error = delta, error / delta, error / delta**2

    def _follow_hessian(self, fits: int) -> None:
        """Move the units and the metric towards the shape of the Hessian."""
        if (factors := evening(self.at, self.hessian.diagonal(), UNIT_PACE**fits)) is not None:
            self.at.rescale(factors)
            self.hessian *= np.outer(factors, factors)
        sizes, axes, _ = dsyev(self.hessian)
        sizes = abs(sizes)
        logs = np.log(sizes / sizes.max() + METRIC_FLOOR)
        target = (axes * np.exp(self._fit.metric_power * (logs - logs.sum() / logs.size))) @ axes.T
        self.metric += (1.0 - METRIC_MEMORY**fits) * (target - self.metric)
        self._root[:, : self.at.n], failure = dpotrf(self.metric, lower=1)
        if failure:
            raise DegenerateError
