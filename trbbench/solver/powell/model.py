"""The interpolation set and its quadratic model, as the iteration sees them."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..kernels import geometry, update
from ..kernels import system as rows
from ..kernels.box_qp import WORK_ROWS
from ..kernels.linalg import Array
from ..kernels.quadratic import SLAB, Quadratic, make_explicit
from ..kernels.simd import LANES, padded, zeros
from ..kernels.system import DAMAGED, System, centre_on, choose_leaver
from .inverse import DegenerateError, invert, invert_axial, is_axial, shift_inverse

Subproblem = Callable[[Quadratic, Array, float, Array, Array], tuple[float, float, int]]


class FirstSet(NamedTuple):
    """What a model starts from. `best` is the row of the best point within the bounds."""

    points: Array
    values: Array
    best: int
    lower: Array
    upper: Array
    hessian: Array | None = None


class Model:
    """Powell's model: each new point replaces one, and the Hessian changes as little as it can.

    A step is planned (`minimize`, `plan_geometry`), turned into a point (`trial`), and taken into
    the set with its value (`admit`, `replace`).
    """

    infinity_norm = False  # how distances between points are measured

    def __init__(self, first: FirstSet, solve: Subproblem) -> None:
        points, values, best, lower, upper, hessian = first
        m, n = self.m, self.n = points.shape
        self._solve = solve
        self.bounded = bool(np.isfinite(lower).any() or np.isfinite(upper).any())
        by_point, v = zeros(rows.POINT_ROWS, m), zeros(rows.VARIABLE_ROWS, n)
        free = m - n - 1
        self.system = System(
            zeros(m, n), zeros(m, free), zeros(m, n), zeros(n, n), by_point, v, zeros(free)
        )
        self.quadratic = Quadratic(zeros(n), zeros(padded(n), n), zeros(m), self.system.points)
        self._explicit_only = self.quadratic._replace(points=self.system.points[:0])
        self._work, self._strips = zeros(WORK_ROWS, n), zeros(padded(n) // LANES + 1, SLAB * LANES)
        self._limits, self.step = v[rows.LOW : rows.HIGH + 1], v[rows.STEP]
        self.points, self.base = self.system.points[:, :n], v[rows.BASE, :n]
        self.values, self.distance2 = by_point[rows.VALUES, :m], by_point[rows.DISTANCE2, :m]

        v[rows.LOWER, :n], v[rows.UPPER, :n] = lower, upper
        v[rows.BOX_LOW, :n], v[rows.BOX_HIGH, :n] = lower, upper
        self.points[:], self.values[:] = points, values
        self.best, self.f_best = best, float(values[best])
        self.change = self._beta = self._products = self._step2 = 0.0
        if hessian is not None:
            self.quadratic.explicit[:n, :n] = hessian
        if is_axial(points - points[0]):
            self._move_base(0)
            self._fit(*invert_axial(self.points))
        else:
            self.rebuild()

    @property
    def x_best(self) -> Array:
        v = self.system.by_variable[:, : self.n]
        return np.clip(self.base + self.points[self.best], v[rows.LOWER], v[rows.UPPER])

    def minimize(self, delta: float) -> tuple[float, float]:
        """Plan a trust-region step. Returns its length and the least curvature along the way."""
        q = self.quadratic
        # Forming the Hessian costs about as much as n/6 products with its implicit form, and
        # fewer once the points no longer fit in the cache.
        if self._products > min(self.n / 6, 50.0):
            make_explicit(q, self._strips)
            q = self._explicit_only
        length, curvature, products = self._solve(q, self._limits, delta, self.step, self._work)
        self._products += 0.3 * (products - self._products)
        self._step2 = max(length * length, 0.5 * self._step2)
        return length, curvature

    def farthest(self) -> tuple[int, float]:
        t = int(self.distance2.argmax())
        return t, math.sqrt(self.distance2[t])

    def plan_geometry(self, t: int, radius: float) -> None:
        """Plan a step of at most `radius` to a good place for point t."""
        self._step2 = max(radius * radius, 0.5 * self._step2)
        self._shift_if_far()
        self._place(t, radius)

    def trial(self) -> Array:
        """The point that the planned step leads to. Sets `change`, the predicted change of f."""
        self._shift_if_far()
        x = np.empty(self.n)
        self.change, self._beta = update.prepare_trial(self.system, self.quadratic, self.best, x)
        if not math.isfinite(self.change):
            raise DegenerateError
        return x

    def admit(self, f: float, near: float, power: int) -> None:
        """Let the trial point replace the one whose loss does the set most good."""
        improved, box = f < self.f_best, self.infinity_norm
        for _ in range(2):
            t = choose_leaver(self.system, self._beta, self.best, improved, near, power, box)
            if t != DAMAGED:
                return self.replace(t, f)
            self.rebuild()
            self.trial()
        raise DegenerateError

    def replace(self, t: int, f: float) -> None:
        """Let the trial point replace point t."""
        improved = f < self.f_best
        for _ in range(2):
            error = f - self.f_best - self.change
            if update.learn(self.system, self.quadratic, self._beta, t, self.best, error, improved):
                self.values[t] = f
                if improved:
                    self.best, self.f_best = t, f
                return
            self.rebuild()
            self.trial()
        raise DegenerateError

    def steepness(self) -> float:
        """‖∇Q‖² over that of the model fitted to the present values alone."""
        return update.compare_with_fresh(self.system, self.quadratic, self.best)

    def forget_curvature(self) -> None:
        """Take the model fitted to the present values alone."""
        self.steepness()
        self.quadratic.gradient[:] = self.system.by_variable[rows.SLOPE]
        self.quadratic.weights[:] = self.system.by_point[rows.WEIGHTS]
        self.quadratic.explicit[:] = 0.0

    def bounds_hold(self, rho: float, tolerance: float) -> bool:
        """Whether the model rises by `tolerance` when a variable leaves its bound by rho."""
        n, q = self.n, self.quadratic
        step, (low, high) = self.step[:n], self._limits[:, :n]
        held = np.flatnonzero((step <= low) | (step >= high))
        inward = np.where(step[held] <= low[held], rho, -rho)
        weights, along = q.weights[: self.m], self.points[:, held]
        slope = q.gradient[held] + q.explicit[held, :n] @ step
        slope += (weights * (self.points @ step)) @ along
        bend = q.explicit[held, held] + weights @ along**2
        return bool((inward * slope + 0.5 * rho**2 * np.maximum(bend, 0.0) >= tolerance).all())

    def rebuild(self) -> None:
        """Compute the inverse afresh from the points, and make the model interpolate again."""
        self._move_base(self.best)
        self._fit(*invert(self.points, self.best))

    def _place(self, t: int, radius: float) -> None:
        plan = geometry.step_within_bounds if self.bounded else geometry.step_on_sphere
        plan(self.system, t, self.best, radius, self._work)

    def _fit(self, z: Array, xi: Array, upsilon: Array) -> None:
        """Take this inverse, and correct the model, whose Hessian must be explicit."""
        m, n, q, system = self.m, self.n, self.quadratic, self.system
        system.z[:, : z.shape[1]], system.xi[:, :n], system.upsilon[:, :n] = z, xi, upsilon
        steps = self.points - self.points[self.best]
        errors = self.values - self.f_best - steps @ q.gradient[:n]
        if q.explicit.any():
            errors -= 0.5 * np.einsum("ij,ij->i", steps @ q.explicit[:n, :n], steps)
        q.weights[:m] = weights = z @ (errors @ z)
        along_best = system.by_point[rows.ALONG_BEST, :m]
        q.gradient[:n] += errors @ xi + (weights * along_best) @ self.points

    def _shift_if_far(self) -> None:
        """Rounding errors grow as (‖best − base‖ / ‖step‖)⁴, so keep that ratio below √1000.

        The step is the longest of the last few: one to a corner of the box is √n times as long as
        the geometry step after it, and that alone should not force a shift, which costs O(n³).
        """
        n, system = self.n, self.system
        if 1e3 * self._step2 < system.by_point[rows.ALONG_BEST, self.best]:
            shift = self.points[self.best]
            shift_inverse(self.points, shift, system.z, system.xi[:, :n], system.upsilon[:, :n])
            self._move_base(self.best)

    def _move_base(self, row: int) -> None:
        if self.quadratic.weights.any():
            make_explicit(self.quadratic, self._strips)
        shift = self.points[row].copy()
        self.base += shift
        self.points -= shift
        self.system.by_variable[rows.BOX_LOW : rows.BOX_HIGH + 1, : self.n] -= shift
        centre_on(self.system, self.best)
