"""Slopes and curvatures of f around a point, measured along directions fitted to the Hessian."""

import numpy as np

from ..kernels.linalg import Array
from .differences import conjugate_frame, solve, within_limits
from .newton import newton_step
from .state import Stage, State

CALIBRATIONS = 5
ROUGHLY = 100.0  # a step is kept if f rises by the aim, to within this factor
ALL_PAIRS = 12  # up to this many free directions, every second derivative is measured
PRODUCTS = 4  # with more, at most this many products with the Hessian are
AGREES = 0.1  # a product this close to the expected one ends the search for errors


class Survey:
    """In the coordinates of `frame`, f(x + zᵀ·frame) ≈ f + slopeᵀz + ½ zᵀ·bend·z.

    Each direction is probed at +1, and at `second`: −1, or 2 where a bound or a failure is in the
    way.
    """

    def __init__(self, s: State, rise: float, longest: float) -> None:
        self.s, self.rise, self.longest = s, rise, longest
        self.frame, self.axial = conjugate_frame(s, rise, longest)
        self.second, self.near, self.far = -np.ones(s.n), np.zeros(s.n), np.zeros(s.n)
        self.slope, self.bend = np.zeros(s.n), np.zeros((s.n, s.n))
        self.walled = np.zeros(s.n, bool)  # f fails on one side
        self.least_bend, self.softest = 0.0, np.zeros(s.n)
        self.missed_a_valley = False  # f is level along a line that no long probe followed
        self.stuck: Array | None = None  # a probe whose rise a shorter one did not lessen

    def along_directions(self) -> Stage[bool]:
        """Measure each direction, refitting its length. False if some give no values."""
        s, todo, before = self.s, np.ones(self.s.n, bool), np.zeros(self.s.n)
        growing = np.ones(s.n, bool)
        for left in range(CALIBRATIONS - 1, -1, -1):
            yield from self._probe(todo)
            b = self.second
            curvature = 2.0 * (self.far - b * self.near) / (b * b - b)
            self.slope, failed = self.near - 0.5 * curvature, np.isnan(curvature)
            stuck = todo & ~growing & (abs(curvature) > 0.5 * before) & (before > 0.0)
            stuck &= abs(self.frame).max(axis=1) < 1e-2
            if (stuck := stuck & (abs(curvature) > ROUGHLY * self.rise)).any():
                self.stuck = self.frame[stuck.argmax()]
                return False
            # A steep slope needs no curvature to be understood.
            size = np.maximum(0.5 * abs(curvature), 1e-3 * abs(self.slope))
            steep = failed | (0.5 * abs(curvature) > ROUGHLY * self.rise)
            growing &= ~steep
            factors = np.clip(np.sqrt(self.rise / size), 1e-3, 1e3)
            factors = np.where(steep | growing & (ROUGHLY * size < self.rise), factors, 1.0)
            factors[failed] = 0.3
            frame = within_limits(
                s, self.frame * factors[:, None], self.axial & ~self.walled, self.longest
            )
            todo = abs(np.log(abs(frame).max(axis=1) / abs(self.frame).max(axis=1))) > 0.7
            if not (left and todo.any()):
                break
            self.frame[todo], before = frame[todo], np.where(failed, 0.0, abs(curvature))
        self._fill_in(curvature)
        return not failed.any()

    def _probe(self, rows: Array) -> Stage[None]:
        s, frame, second = self.s, self.frame, self.second
        behind = s.x - frame * s.unit
        fits = ((s.box[0] <= behind) & (behind <= s.box[1])).all(axis=1)
        second[rows] = np.where(fits, -1.0, 2.0)[rows]
        values = yield s.points(np.vstack([frame[rows], (second[:, None] * frame)[rows]]))
        self.near[rows], self.far[rows] = (values - s.f).reshape(2, -1)
        one_sided = rows & (second < 0.0) & (np.isnan(self.near) != np.isnan(self.far))
        self.walled[rows] = one_sided[rows]
        if one_sided.any():
            flip = one_sided & np.isnan(self.near)
            frame[flip], self.near[flip] = -frame[flip], self.far[flip]
            second[one_sided] = 2.0
            self.far[one_sided] = (yield s.points(2.0 * frame[one_sided])) - s.f

    def _fill_in(self, curvature: Array) -> None:
        """Until they are measured, the mixed terms keep the correlations of the Hessian."""
        if self.s.hessian is not None:
            prior = self.frame @ self.s.hessian @ self.frame.T
            ratio = np.sqrt(abs(curvature / prior.diagonal()))
            self.bend = np.nan_to_num(prior * np.outer(ratio, ratio), posinf=0.0, neginf=0.0)
        np.fill_diagonal(self.bend, curvature)

    @property
    def held(self) -> Array:
        """Directions that lead from a bound steeply uphill."""
        steep = self.slope > 10.0 * abs(self.bend.diagonal()) + 10.0 * self.s.blur()
        return self.axial & steep & (self.s.room().min(axis=0) == 0.0)

    def across_directions(self) -> Stage[None]:
        """Measure the mixed terms, which hold the saddles and valleys that no direction shows."""
        s, held = self.s, self.held
        self.bend[np.logical_or.outer(held, held) & ~np.eye(s.n, dtype=bool)] = 0.0
        free = np.flatnonzero(~held)
        if free.size > ALL_PAIRS:
            yield from self._by_products(free[self.second[free] < 0.0])
        elif free.size > 1:
            i, j = free[np.array(np.triu_indices(free.size, 1))]
            rises = (yield s.points(self.frame[i] + self.frame[j])) - s.f
            mixed = np.nan_to_num(rises - self.near[i] - self.near[j])
            self.bend[i, j] = self.bend[j, i] = mixed

    def _by_products(self, free: Array) -> Stage[None]:
        """Lanczos's process from a random vector, which finds the largest errors first."""
        s, frame = self.s, self.frame[free]
        block, basis = self.bend[np.ix_(free, free)], np.empty((0, free.size))
        weight = np.clip(np.sqrt(self.rise / abs(block.diagonal())), 0.1, 3.0)
        v = s.random.normal(size=free.size)
        for _ in range(min(PRODUCTS, free.size)):
            v -= basis.T @ (basis @ v)
            v /= np.linalg.norm(v)
            step = s.fitted(whole := (weight * v) @ frame)
            shrink = abs(step).max() / abs(whole).max()
            values = yield s.points(step + np.vstack([np.zeros(s.n), frame]))
            product = (values[1:] - values[0] - self.near[free]) / shrink
            error = np.nan_to_num(weight * (product - block @ (weight * v)))
            error -= basis.T @ (basis @ error)
            change = np.outer(error - 0.5 * (error @ v) * v, v) / np.outer(weight, weight)
            block += change + change.T
            basis, v = np.vstack([basis, v]), error / self.rise
            if not np.linalg.norm(v - (v @ basis[-1]) * basis[-1]) > AGREES:
                break
        self.bend[np.ix_(free, free)] = block

    def newton(self) -> tuple[Array, float, float]:
        """Newton's step within the bounds, the slope along it, and the gain that it promises.

        Negative curvatures count as positive, here and in the Hessian that the state gets.
        """
        s, signed = self.s, self.frame.diagonal()
        sizes, axes = np.linalg.eigh(np.nan_to_num(self.bend))
        flat = axes[:, abs(sizes) < 1e-3 * self.rise].T @ self.frame
        cramped = (abs(flat).max(axis=1) < 0.03 * self.longest) & ~flat[:, self.axial].any(axis=1)
        self.missed_a_valley = s.n <= ALL_PAIRS and bool(cramped.any())
        self.least_bend, self.softest = float(sizes[0]), axes[:, 0] @ self.frame
        bend = (axes * np.maximum(abs(sizes), max(2.0 * s.blur(), 1e-8 * self.rise))) @ axes.T
        inverse = solve(self.frame, np.eye(s.n))
        hessian = inverse @ bend @ inverse.T
        s.hessian = hessian if np.isfinite(hessian).all() else None
        limits = np.where(self.axial, np.sort(s.limits() / signed, axis=0), [[-np.inf], [np.inf]])
        z = newton_step(self.slope, bend, limits, 1e6)
        slope = float(self.slope @ z)
        return z @ self.frame, slope, -slope - 0.5 * float(z @ bend @ z)
