"""A quadratic model fitted afresh to many points, of which the far ones count less.

With y measured from the best point, the values are explained as

    f(y) − f_best = gᵀy + ½ yᵀ(H_old + E)y + cubic(y) + quartic(y),

where g is free and the other unknowns are as small as they can be. Powell's update is the case
without the last two terms and with the Frobenius norm of E. Here a metric W weights that norm,
a change of H_old's size is cheap, and the higher terms absorb what is not quadratic at far points.
"""

from dataclasses import dataclass

import numpy as np

from ..kernels.linalg import Array
from ..kernels.simd import padded, zeros
from ..kernels.whiten import unwhiten, whiten
from ..powell.inverse import DegenerateError
from ..powell.model import FirstSet
from .dense_qp import DenseQP

METRIC_MEMORY = 0.9  # the share of W that a fit keeps
METRIC_FLOOR = 1e-6  # of the eigenvalues that shape W, relative to the largest
QUARTIC = 0.2  # the weight of the quartic term, relative to the cubic one squared
RIDGE = 1e-8  # keeps g finite along directions that no point has probed


@dataclass(frozen=True)
class Fit:
    points_per_variable: int = 10
    metric_power: float = 0.65  # W follows |H| to this power; 0 is the Frobenius norm
    rescaling: float = 1.5  # the weight of a change in the size of H
    reach: float = 10.0  # in radii: where the cubic term is as large as that of E

    def capacity(self, n: int) -> int:
        return min(self.points_per_variable * n + 1, 3 * (n + 1) * (n + 2) // 2, 200)


class LocalModel:
    def __init__(self, first: FirstSet, fit: Fit) -> None:
        self.points, self.values, best, lower, upper, hessian = first
        n = self.n = lower.size
        self.box, self._fit = DenseQP(lower, upper), fit
        self._capacity = max(fit.capacity(n), len(self.values))
        self.x_best, self.f_best = self.points[best].copy(), float(self.values[best])
        self.hessian = np.zeros((n, n)) if hessian is None else hessian
        self.gradient, self.step, self.change = np.zeros(n), np.zeros(n), 0.0
        self.metric = np.eye(n)
        # The covariance of g, in units of Δ times the error of the Hessian, and that product.
        self.doubt, self.error = np.eye(n), 0.0
        self._fitted_at = 0.0  # the radius of the last fit; 0 if a point has come since

    def minimize(self, delta: float) -> tuple[float, float]:
        self.refit(delta)
        self.step, curvature = self.box.solve(self.x_best, self.gradient, self.hessian, delta)
        return float(abs(self.step).max()), curvature

    def trial(self) -> Array:
        self.change = float((self.gradient + 0.5 * self.hessian @ self.step) @ self.step)
        return self.box.point(self.x_best, self.step)

    def add(self, f: float) -> None:
        """Take in the trial point. A full set loses the point that is farthest in the metric."""
        x = self.box.point(self.x_best, self.step)
        if f < self.f_best:
            self.x_best, self.f_best = x, f
        if len(self.values) < self._capacity:
            self.points, self.values = np.vstack([self.points, x]), np.append(self.values, f)
        else:
            y = self.points - self.x_best
            t = ((y @ self.metric) * y).sum(axis=1).argmax()
            self.points[t], self.values[t] = x, f
        self._fitted_at = 0.0

    def refit(self, delta: float) -> None:
        if delta == self._fitted_at:
            return
        try:
            with np.errstate(all="ignore"):
                self._follow_hessian()
                self._solve(delta)
        except np.linalg.LinAlgError as error:
            raise DegenerateError from error
        if not np.isfinite(self.hessian.sum() + self.gradient.sum() + self.doubt.sum()):
            raise DegenerateError
        self._fitted_at = delta

    def _follow_hessian(self) -> None:
        if self.hessian.any():
            sizes, axes = np.linalg.eigh(self.hessian)
            sizes = np.log(abs(sizes) / abs(sizes).max() + METRIC_FLOOR)
            target = (axes * np.exp(self._fit.metric_power * (sizes - sizes.mean()))) @ axes.T
            self.metric = METRIC_MEMORY * self.metric + (1.0 - METRIC_MEMORY) * target

    def _solve(self, delta: float) -> None:
        """Generalised least squares for g, in units of Δ; E follows from the multipliers."""
        n, old = self.n, self.hessian
        y = (self.points - self.x_best) / delta
        others = y.any(axis=1)
        y, m = y[others], int(others.sum())
        if m == 0:
            raise DegenerateError
        root = np.linalg.cholesky(self.metric)
        u = zeros(m, n)
        u[:, :n] = y @ root
        bend = 0.5 * delta**2 * ((y @ old) * y).sum(axis=1)
        typical = float(np.mean(abs(bend) / (u * u).sum(axis=1)))
        gain = self._fit.rescaling**0.5 / typical if typical > 1e-290 else 0.0
        shared = gain * bend

        table, work = zeros(m, padded(m) + n + 1), zeros(2, m)
        columns = table[:, padded(m) : padded(m) + n + 1]
        columns[:, :n], columns[:, n] = y, self.values[others] - self.f_best - bend
        cubic = self._fit.reach**-2
        whiten(u, shared, cubic, QUARTIC * cubic**2, table, work)
        ridged = np.vstack([columns, RIDGE * np.eye(n, n + 1)])
        triangle = np.asarray(np.linalg.qr(ridged, mode="r"))
        inverse: Array = np.linalg.inv(triangle[:n, :n])
        slope = inverse @ triangle[:n, n]
        weights = columns[:, n] - columns[:, :n] @ slope
        self.error = float(np.linalg.norm(weights)) / max(1, m - n) ** 0.5 / delta
        unwhiten(table, work[0], weights)

        wy = u[:, :n] @ root.T
        change = (wy.T * weights) @ wy / delta**2
        self.hessian = (1.0 + gain * float(weights @ shared)) * old + change + change.T
        self.gradient, self.doubt = slope / delta, inverse @ inverse.T
