"""Where to sample a noisy f: as far from x as a quadratic describes it, in every direction.

The samples stay that far out however small the steps become, since the error of a fitted slope is
the noise over their distance.
"""

import math

import numpy as np

from ...kernels.linalg import Array
from ..state import Gauge, History, Position, Stage
from ..steps.differences import lengths, solve
from .finding import independent_errors
from .regression import MIXED_N, Regression, regress

LEAST_RISE, FIRST_RISE, MOST_RISE = 10.0, 30.0, 1e4  # of f at the samples, in noise levels
MISFIT = 1.0  # the error of the quadratic, in noise levels, that their distance is fitted to
LONGEST = 30.0  # in units, unless f would not rise above the noise
INNER = 0.5  # the relative distance of every third set of samples
GROWTH = 0.15  # near the minimum, a batch adds this share to the samples taken there
NEAR = 5.0  # times the samples' distance: points further away are left out of the fit
REPEATED = 10  # one in so many points of a batch repeats x, to follow the level
FAILING, RETREAT = 0.3, 0.7  # if this share of a batch fails, the samples draw in by this factor
SHORTEST = 1e-6  # in units: they draw in no further
SHRINK, GROW, RESHAPE = 0.6, 1.5, 1.3  # limits on one change of the frame, as a fit is noisy
ERRORS, FEW_ERRORS = 16, 6  # draws that give the level to 20%, and the fewest worth pooling
FIRST_LONGEST = LONGEST / 3.0  # before any fit has shown that a quadratic reaches further
CYCLE = 3  # of the sets of samples, with one inner set in each
BATCHES, POOLED = 10, 20  # batches that the history must hold, and calm samples for each error kept
TINY_MISFIT = 1e-3  # in noise levels: it keeps the growth finite
EVENING = -0.25  # the power of its rise by which a direction changes: half of what would even them


class Samples:
    """A sample lies at x + z · frame, with |z| = 1 or INNER."""

    def __init__(self, at: Position, gauge: Gauge, history: History) -> None:
        self.at, self.gauge, self.history, self.misfit = at, gauge, history, MISFIT
        self._hessian = np.zeros((at.n, at.n)) if at.hessian is None else at.hessian
        curvatures, axes = np.linalg.eigh(self._hessian)
        self.frame = axes.T * lengths(curvatures, FIRST_RISE * gauge.blur(), FIRST_LONGEST)[:, None]
        self.inverse = np.eye(at.n)
        self._sets = self._calm = 0
        self._batches: list[int] = []  # the sizes of the last three
        self._errors: list[float] = []

    def add_and_fit(self) -> Stage[Regression | None]:
        """Evaluate a batch and fit. The position's value becomes the estimate at x."""
        at, gauge, history = self.at, self.gauge, self.history
        n, before = at.n, len(history)
        count = max(1 + 2 // n, min(int(GROWTH * self._calm), history.window // BATCHES) // (2 * n))
        steps = np.vstack([self._next_set() for _ in range(count)])
        repeats = 2 + len(steps) // REPEATED
        while len(steps) + repeats < (
            whole := -(-(len(steps) + repeats) // gauge.batch) * gauge.batch
        ):
            steps = np.vstack([steps, self._next_set()])[: whole - repeats]
        values = yield at.points(np.vstack([np.zeros((repeats, n)), steps]))
        self._note_noise(values[:repeats])
        self._batches = [*self._batches[-2:], len(history) - before]
        if np.isnan(values).mean() > FAILING:
            self.frame *= RETREAT if abs(self.frame).max() > SHORTEST else 1.0
        if np.isnan(values).all():
            return None

        self.inverse = solve(self.frame, np.eye(n))
        sigma, (xs, fs), latest = gauge.blur(), history.since(0), sum(self._batches)
        z = at.step_to(xs) @ self.inverse
        near = ((z * z).sum(axis=1) < NEAR**2) | (np.arange(len(z)) >= len(z) - latest)
        rises = (fs[near] - at.f) / sigma
        prior = self.frame @ self._hessian @ self.frame.T / sigma
        if (fit := regress(z[near], rises, prior, self.misfit, latest)) is None:
            self._hessian, self.misfit = np.zeros((n, n)), MISFIT
            self.frame *= RETREAT
            return None
        at.f += sigma * fit.value
        self._hessian = sigma * self.inverse @ fit.hessian @ self.inverse.T
        self.misfit = math.hypot(self.misfit, fit.misfit) / math.sqrt(2.0)
        return fit

    def adapt(self, fit: Regression, calm: bool) -> None:
        """Towards equal rises in all directions, at the distance where the misfit is the aim."""
        self._calm = self._calm + self._batches[-1] if calm else self._calm // 2
        rises = 0.5 * fit.curvatures
        typical = math.exp(np.log(rises).mean())
        growth = (MISFIT / max(self.misfit, TINY_MISFIT)) ** (1 / 3)
        growth = max(growth, math.sqrt(LEAST_RISE / typical))
        growth = min(max(growth, SHRINK), GROW, math.sqrt(MOST_RISE / typical))
        shape = np.clip((rises / typical) ** EVENING, SHRINK, RESHAPE)
        frame = (fit.axes.T @ self.frame) * (growth * shape)[:, None]
        longest = LONGEST * max(1.0, LEAST_RISE / float(rises.max()))
        self.frame = frame * np.minimum(1.0, longest / np.linalg.norm(frame, axis=1))[:, None]

    def _next_set(self) -> Array:
        """Opposite pairs along n orthogonal directions, which are new each time."""
        at, frame = self.at, self.frame
        if at.n <= MIXED_N:
            frame = np.linalg.qr(at.random.normal(size=(at.n, at.n)))[0] @ frame
        self._sets += 1
        return np.vstack([frame, -frame]) * (1.0 if self._sets % CYCLE else INNER)

    def _note_noise(self, repeats: Array) -> None:
        at, gauge, repeats = self.at, self.gauge, repeats[~np.isnan(repeats)]
        if repeats.size > 1:
            most = max(ERRORS, self._calm // POOLED)
            kept = [] if gauge.noise.is_stale(at.f) else self._errors[-most:]
            fresh = independent_errors(repeats)
            self._errors = kept + fresh
            gauge.noise.add(at.f, self._errors if len(self._errors) >= FEW_ERRORS else fresh)
