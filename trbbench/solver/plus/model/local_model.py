"""A quadratic model fitted afresh to many points, of which the far ones count less.

With y measured from the best point, the values are explained as

    f(y) − f_best = gᵀy + ½ yᵀ(H_old + E)y + cubic(y) + quartic(y) + noise,

where g is free and the other unknowns are as small as they can be. Powell's update is the case
without the last three terms and with the Frobenius norm of E. Here a metric W weights that norm,
a change of H_old's size is cheap, and the higher terms absorb what is not quadratic at far points.
"""

import math

import numpy as np

from ...kernels.box_qp import WORK_ROWS
from ...kernels.dense_step import predict, step_in_box
from ...kernels.linalg import Array
from ...kernels.local_fit import PLACE, Prior, Workspace, farthest, fit_locally
from ...kernels.simd import padded, zeros
from ...powell.failures import stand_in
from ...powell.inverse import DegenerateError
from ..state import Search
from ..steps.newton import dense_quadratic
from .evening import evening
from .metric import Metric

POINTS_PER_VARIABLE, MORE_POINTS = 4, 12  # more make the fit slower, and no better
MOST_POINTS = 200  # a fit costs the cube of their number
METRIC_POWER = 0.65  # below 1, since the Hessian that shapes the metric is itself in doubt
RESCALING = 1.5  # the weight of a change in the size of H
REACH = 6.0  # in radii: where the cubic term is as large as that of E
QUARTIC = 0.2  # the weight of the quartic term, relative to the cubic one squared
PERIOD = 4  # so many variables add a fit between changes of the metric, since those are slow
UNIT_PACE = 1.1  # the most by which a fit changes a unit
MOST_NOISE = 3.0  # relative to the error of the Hessian: more would leave the model deaf to values
SURPLUS = 3  # the most points for each coefficient of a quadratic, which matters for n = 1


class LocalModel:
    """It moves the position to each better point, and keeps its units even."""

    needs_slopes_only = False  # a step can be found though noise drowns the curvature
    smoother = 1.0  # how much further than REACH a quadratic describes what is fitted

    def __init__(self, search: Search) -> None:
        at, n, size = search.at, search.at.n, self._capacity(search)
        self.at, self._noise, self.capacity = at, search.gauge.noise, size
        self._points, self._values = np.empty((size, n)), np.empty(size)
        self._best = self._count = 0
        self._q, self._step, self._work = dense_quadratic(n), zeros(n), zeros(WORK_ROWS + 2, n)
        self.gradient, self.hessian = self._q.gradient[:n], self._q.explicit[:n, :n]
        self.hessian[:] = 0.0 if at.hessian is None else at.hessian
        self.step, self.change, self.point = self._step[:n], 0.0, at.x
        self.worthwhile = False  # whether the step is worth an evaluation, however short it is
        self.metric = Metric(n, METRIC_POWER)
        self.doubt = np.eye(n)  # the covariance of g, in units of Δ times the error of the Hessian
        self._space = Workspace(
            zeros(size + 1, n),
            zeros(size + n, n + 1),
            zeros(size, padded(size) + n + 1),
            zeros(PLACE + 1, size + n),
            zeros(n + 2, n + 1),
        )
        self._fitted_at, self._fits = 0.0, 0  # the radius of the last fit; 0 after a new point
        self._hessian_error = 0.0
        self.shortest = math.inf  # of the steps that the model has proposed

    def _capacity(self, search: Search) -> int:
        n = search.at.n
        return min(
            POINTS_PER_VARIABLE * n + MORE_POINTS, SURPLUS * (n + 1) * (n + 2) // 2, MOST_POINTS
        )

    def fill(self, points: Array, values: Array) -> None:
        """Take in the first set, which begins with x."""
        self._count, failed = len(values), np.isnan(values)
        self._points[: self._count], self._values[: self._count] = points, values
        self._centre_on(self._first_centre(self.at.contains(points) & ~failed))
        if failed.any():
            self.values[failed] = stand_in(values[values >= self.at.f])

    def _first_centre(self, usable: Array) -> int:
        return int(np.where(usable, self.values, np.inf).argmin())

    def _centre_on(self, t: int) -> None:
        self.at.x, self.at.f, self._best = self._points[t].copy(), float(self._values[t]), t
        self._fitted_at = 0.0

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
        length, bend = self._solve(delta, self._step)
        self.shortest = min(self.shortest, length)
        return length, bend

    def step_within(self, delta: float) -> Array:
        """The step of the present fit, which does not become the trial step."""
        step = zeros(self.at.n)
        self._solve(delta, step)
        return step[: self.at.n]

    def _solve(self, delta: float, step: Array) -> tuple[float, float]:
        at = self.at
        return step_in_box(self._q, at.x, at.unit, at.box, delta, step, self._work)

    def trial(self) -> Array:
        self.change = predict(self._q, self._step, self._work[2])
        self.point = self.at.point(self.step)
        return self.point

    def add(self, x: Array, f: float) -> int:
        """Returns its place. A full set loses the point that is farthest in the metric."""
        at, t, better = self.at, self._count, f < self.at.f
        f = stand_in(self.values) if math.isnan(f) else f
        if t < self.capacity:
            self._count += 1
        else:
            self._points[self._best] = x if better else at.x
            t = farthest(self._points, self._best, at.unit, self.metric.root, self._space)
            self._points[self._best] = at.x
        self._points[t], self._values[t], self._fitted_at = x, f, 0.0
        if better:
            at.x, at.f, self._best = x, f, t
        return t

    def refit(self, delta: float) -> None:
        if delta == self._fitted_at:
            return
        self._fits, period = self._fits + 1, 2 + self.at.n // PERIOD
        if self._fits % period == 1 and np.count_nonzero(self.hessian):
            factors = evening(self.hessian, self.at.x, self.at.unit, UNIT_PACE**period)
            if factors.size:
                self._rescale(factors)
            self.metric.follow(self.hessian, period)
        self._values[self._best] = self.at.f
        self._fit(delta)
        self._fitted_at = delta

    def _rescale(self, factors: Array) -> None:
        self.at.rescale(factors)
        self.hessian *= np.outer(factors, factors)

    def _fit(self, delta: float) -> None:
        self._fit_values(self.values, self._q.explicit, delta, RESCALING)

    def _fit_values(self, values: Array, hessian: Array, delta: float, rescaling: float) -> None:
        """Sets the gradient and its doubt, and updates this padded Hessian."""
        noise, spread = self._noise.level(self.at.f), self._hessian_error * delta**2
        ratio = min(noise / spread, MOST_NOISE) ** 2 if spread > 0.0 else 0.0
        cubic = (self.smoother * REACH) ** -2
        self._prior = Prior(cubic, QUARTIC * cubic**2, rescaling, float(ratio))
        data = self._points, values, self._best, self.at.unit, delta, self.metric.root, self._prior
        error, self._others = fit_locally(*data, self._space, self._q.gradient, hessian, self.doubt)
        if not math.isfinite(error):
            raise DegenerateError
        self._hessian_error = error / delta**2
