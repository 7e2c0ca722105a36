"""Slopes and curvatures of f around a point, measured along directions fitted to the Hessian."""

from typing import NamedTuple

import numpy as np

from ...kernels.linalg import Array
from ...kernels.short import clipped, finite, pairs
from ..state import Gauge, Position, Stage
from ..steps.differences import conjugate_frame, solve, within_limits
from ..steps.newton import newton_step

CALIBRATIONS = 5  # rounds in which the lengths of the probes are refitted ...
REFIT = 1e3  # ... each by at most this factor
BACK_OFF = 0.3  # of a probe that failed on both sides
UNCHANGED = 0.7  # the logarithm of a change of length, about 2, that is not worth new values
SHORT = 1e-2  # in units: over a shorter probe, the rise of a smooth f falls with its length
SLOPING = 1e-3  # a slope of 1 / this many rises needs no curvature to be understood
STEEP = 10.0  # times the curvature and the blur: a slope that surely holds x at its bound
ROUGHLY = 100.0  # a step is kept if f rises by the aim, to within this factor
ALL_PAIRS = 12  # up to this many free directions, every second derivative is measured
PRODUCTS = 4  # with more, at most this many products with the Hessian are
AGREES = 0.1  # a product this close to the expected one ends the search for errors
WEIGHTS = 0.1, 3.0  # limits on evening out the directions' rises, to stay near the probes
FLAT = 1e-3  # of the rise: a curvature that the probes cannot tell from none
CRAMPED = 0.03  # of the longest probe: a flat direction seen over less deserves another survey
LEAST_BEND = 1e-8  # of the rise: it keeps Newton's step finite
FARTHEST = 1e6  # of that step, in probes


class Newton(NamedTuple):
    step: Array
    slope: float  # along it
    promised: float  # the gain


class Survey:
    """In the coordinates of `frame`, f(x + zᵀ·frame) ≈ f + slopeᵀz + ½ zᵀ·bend·z.

    Each direction is probed at +1, and at `second`: −1, or 2 where a bound or a failure is in the
    way.
    """

    def __init__(self, at: Position, gauge: Gauge, rise: float, longest: float) -> None:
        self.at, self.gauge, self.rise, self.longest = at, gauge, rise, longest
        self.frame, self.axial = conjugate_frame(at, rise, longest)
        self.second, self.near, self.far = -np.ones(at.n), np.zeros(at.n), np.zeros(at.n)
        self.slope, self.bend = np.zeros(at.n), np.zeros((at.n, at.n))
        self.walled = np.zeros(at.n, bool)  # f fails on one side
        self.least_bend, self.softest = 0.0, np.zeros(at.n)
        self.flats = np.empty((0, at.n))  # steps over which f has no curvature, a row each
        self.missed_a_valley = False  # f is level along a line that no long probe followed
        self.stuck: Array | None = None  # a probe whose rise a shorter one did not lessen

    def along_directions(self) -> Stage[bool]:
        """Measure each direction, refitting its length. False if some give no values."""
        at, todo, before = self.at, np.ones(self.at.n, bool), np.zeros(self.at.n)
        growing = np.ones(at.n, bool)
        for left in range(CALIBRATIONS - 1, -1, -1):
            yield from self._probe(todo)
            b = self.second
            curvature = 2.0 * (self.far - b * self.near) / (b * b - b)
            self.slope, failed = self.near - 0.5 * curvature, np.isnan(curvature)
            stuck = todo & ~growing & (abs(curvature) > 0.5 * before) & (before > 0.0)
            stuck &= abs(self.frame).max(axis=1) < SHORT
            if (stuck := stuck & (abs(curvature) > ROUGHLY * self.rise)).any():
                self.stuck = self.frame[stuck.argmax()]
                return False
            size = np.maximum(0.5 * abs(curvature), SLOPING * abs(self.slope))
            steep = failed | (0.5 * abs(curvature) > ROUGHLY * self.rise)
            growing &= ~steep
            factors = clipped(np.sqrt(self.rise / size), 1.0 / REFIT, REFIT)
            factors = np.where(steep | growing & (ROUGHLY * size < self.rise), factors, 1.0)
            factors[failed] = BACK_OFF
            frame = within_limits(
                at, self.frame * factors[:, None], self.axial & ~self.walled, self.longest
            )
            todo = abs(np.log(abs(frame).max(axis=1) / abs(self.frame).max(axis=1))) > UNCHANGED
            if not (left and todo.any()):
                break
            self.frame[todo], before = frame[todo], np.where(failed, 0.0, abs(curvature))
        self._fill_in(curvature)
        return not failed.any()

    def _probe(self, rows: Array) -> Stage[None]:
        at, frame, second = self.at, self.frame, self.second
        fits = at.contains(at.x - frame * at.unit)
        second[rows] = np.where(fits, -1.0, 2.0)[rows]
        values = yield at.points(np.vstack([frame[rows], (second[:, None] * frame)[rows]]))
        self.near[rows], self.far[rows] = (values - at.f).reshape(2, -1)
        one_sided = rows & (second < 0.0) & (np.isnan(self.near) != np.isnan(self.far))
        self.walled[rows] = one_sided[rows]
        if one_sided.any():
            flip = one_sided & np.isnan(self.near)
            frame[flip], self.near[flip] = -frame[flip], self.far[flip]
            second[one_sided] = 2.0
            self.far[one_sided] = (yield at.points(2.0 * frame[one_sided])) - at.f

    def _fill_in(self, curvature: Array) -> None:
        """Until they are measured, the mixed terms keep the correlations of the Hessian."""
        if self.at.hessian is not None:
            prior = self.frame @ self.at.hessian @ self.frame.T
            ratio = np.sqrt(abs(curvature / prior.diagonal()))
            self.bend = finite(prior * np.outer(ratio, ratio))
        np.fill_diagonal(self.bend, curvature)

    @property
    def held(self) -> Array:
        """Directions that lead from a bound steeply uphill."""
        steep = self.slope > STEEP * abs(self.bend.diagonal()) + STEEP * self.gauge.blur()
        return self.axial & steep & (self.at.room().min(axis=0) == 0.0)

    def across_directions(self) -> Stage[None]:
        """Measure the mixed terms, which hold the saddles and valleys that no direction shows."""
        at, held = self.at, self.held
        self.bend[np.logical_or.outer(held, held) & ~np.eye(at.n, dtype=bool)] = 0.0
        free = np.flatnonzero(~held)
        if free.size > ALL_PAIRS:
            yield from self._by_products(free[self.second[free] < 0.0])
        elif free.size > 1:
            i, j = free[pairs(free.size, 1)]
            rises = (yield at.points(self.frame[i] + self.frame[j])) - at.f
            mixed = finite(rises - self.near[i] - self.near[j])
            self.bend[i, j] = self.bend[j, i] = mixed

    def _by_products(self, free: Array) -> Stage[None]:
        """Lanczos's process from a random vector, which finds the largest errors first."""
        at, frame = self.at, self.frame[free]
        block, basis = self.bend[np.ix_(free, free)], np.empty((0, free.size))
        weight = np.clip(np.sqrt(self.rise / abs(block.diagonal())), *WEIGHTS)
        v = at.random.normal(size=free.size)
        for _ in range(min(PRODUCTS, free.size)):
            v -= basis.T @ (basis @ v)
            v /= np.linalg.norm(v)
            step = at.fitted(whole := (weight * v) @ frame)
            shrink = abs(step).max() / abs(whole).max()
            values = yield at.points(step + np.vstack([np.zeros(at.n), frame]))
            product = (values[1:] - values[0] - self.near[free]) / shrink
            error = finite(weight * (product - block @ (weight * v)))
            error -= basis.T @ (basis @ error)
            change = np.outer(error - 0.5 * (error @ v) * v, v) / np.outer(weight, weight)
            block += change + change.T
            basis, v = np.vstack([basis, v]), error / self.rise
            if not np.linalg.norm(v - (v @ basis[-1]) * basis[-1]) > AGREES:
                break
        self.bend[np.ix_(free, free)] = block

    def newton(self) -> Newton:
        """Newton's step within the bounds.

        Negative curvatures count as positive, here and in the Hessian that the position gets.
        """
        at, signed = self.at, self.frame.diagonal()
        sizes, axes = np.linalg.eigh(finite(self.bend))
        flats = axes[:, abs(sizes) < FLAT * self.rise].T @ self.frame
        self.flats = flats[~flats[:, self.held].any(axis=1)]
        cramped = abs(flats).max(axis=1) < CRAMPED * self.longest
        cramped &= ~flats[:, self.axial].any(axis=1)
        self.missed_a_valley = at.n <= ALL_PAIRS and bool(cramped.any())
        self.least_bend, self.softest = float(sizes[0]), axes[:, 0] @ self.frame
        bend = (
            axes * np.maximum(abs(sizes), max(2.0 * self.gauge.blur(), LEAST_BEND * self.rise))
        ) @ axes.T
        inverse = solve(self.frame, np.eye(at.n))
        hessian = inverse @ bend @ inverse.T
        at.hessian = hessian if np.isfinite(hessian).all() else None
        limits = np.where(self.axial, np.sort(at.limits() / signed, axis=0), [[-np.inf], [np.inf]])
        z = newton_step(self.slope, bend, limits, FARTHEST)
        slope = float(self.slope @ z)
        return Newton(z @ self.frame, slope, -slope - 0.5 * float(z @ bend @ z))
