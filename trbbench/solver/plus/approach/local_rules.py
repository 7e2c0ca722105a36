"""The paper's iteration on the local model: its set and geometry pay only for what is in doubt."""

import math
from typing import Any

import numpy as np
from scipy.linalg.lapack import dsyev

from ...kernels.linalg import Array
from ...powell.failures import stand_in
from ...powell.first_set import REACH, stencil
from ...powell.inverse import DegenerateError
from ...powell.iteration import iterate
from ...powell.radii import Radii
from ...powell.rules import Rules
from ..noise.finding import follow_noise
from ..state import History, Position, Search, Stage
from .local_model import Fit, LocalModel

TOLERATED_DOUBT = 6.0  # in g, relative to that left by one point at distance Δ along each axis
HELD_DOUBT = 300.0  # likewise, for a variable that the gradient holds at a bound
LAST_RADIUS = 10.0  # in tolerances: from there the confirmation's Newton step does better
ABOVE_NOISE = 2.0  # the least rise of the model over a step of ρ, in noise levels
FINE = 1e-3  # in units: a radius at which noise may matter, and below which Newton's step is safe
COARSE, FAINT = 0.05, 1e-2  # noise may also matter below this radius, if f rises by this share
TWIN = 0.01  # in radii: a point this near to x tells the model nothing but rounding
UNPROBED = 1e-3  # stands in for the information along a direction that no point has probed
EXACT, EAGER = 0.1, 3.0  # a step predicted to within this share lets Δ grow by this factor
SHRINK = 0.1  # of Δ after a short step, as in Powell's codes
UPHILL = 1.5  # a geometry step goes uphill only if that removes this much more doubt


class LocalSearch:
    """It ends when ρ is near the tolerance, or so small that noise would drown the curvature."""

    def __init__(self, search: Search, fit: Fit, rho: float, delta: float, known: int) -> None:
        self.at, self.gauge, self.history, self.fit = search.at, search.gauge, search.history, fit
        self.radii = Radii(rho, max(rho, delta), min(rho, self._last_radius()))
        self._model: LocalModel | None = None
        self._steps = self._iterate(known)
        self._values: Any = None

    @property
    def hessian(self) -> Array:
        assert self._model is not None
        return self._model.hessian.copy()

    def run(self, count: int) -> Stage[bool]:
        """Go on for about `count` evaluations. False if the search has ended."""
        try:
            while count > 0:
                x = self._steps.send(self._values)
                self._values = yield x
                count -= x.size // self.at.n
        except (StopIteration, DegenerateError):
            return False
        return True

    def finish(self) -> None:
        self.at.length = self.radii.delta
        self.at.hessian = self.hessian if np.isfinite(self.hessian).all() else None

    def _last_radius(self) -> float:
        tolerance = self.gauge.finest()
        return min(LAST_RADIUS * tolerance, max(tolerance, FINE))

    def _iterate(self, known: int) -> Stage[None]:
        at, gauge, radii, rho = self.at, self.gauge, self.radii, self.radii.rho
        points, values = _local_set(at, self.history, self.fit.capacity(at.n), rho, known)
        if (unpaid := values == np.inf).any():
            values[unpaid] = yield points[unpaid]
        inside = at.contains(points) & ~np.isnan(values)
        best = int(np.where(inside, values, np.inf).argmin())
        values[np.isnan(values)] = stand_in(values[values >= values[best]])
        model = self._model = LocalModel(at, gauge.noise, points, values, best, self.fit)
        steps, level = iterate(LocalRules(model, radii), patience=10 + 2 * at.n), at.f
        x = next(steps, None)
        while x is not None:
            f = yield x
            try:
                x = steps.send(f)
            except StopIteration:
                if f < at.f:
                    at.x, at.f = x, f
                return
            if radii.rho < rho:
                arrived = at.f == level and model.shortest < radii.rho_end
                rho, radii.rho_end = radii.rho, min(radii.rho, self._last_radius())
                rise = 0.5 * rho**2 * float(abs(model.hessian.diagonal()).mean())
                fine = rho < FINE or (rho < COARSE and rise < FAINT * abs(at.f))
                if fine or gauge.noise.random is not None:  # until then, noise would hardly matter
                    yield from follow_noise(at, gauge, rise)
                if rise < ABOVE_NOISE * gauge.level() or arrived:
                    return
                level, model.shortest = at.f, math.inf


def _local_set(
    at: Position, history: History, capacity: int, rho: float, known: int
) -> tuple[Array, Array]:
    """The nearest known points, and a step along each axis that they leave unprobed."""
    xs, fs = np.array(history.xs[known:]).reshape(-1, at.n), np.array(history.fs[known:])
    offsets = at.step_to(xs)
    distance = np.linalg.norm(offsets, axis=1)
    kept = np.argsort(distance, kind="stable")
    kept = kept[distance[kept] >= TWIN * rho][: max(capacity - at.n - 1, 0)]
    near = kept[distance[kept] <= REACH * rho]
    directions = offsets[near] / distance[near, None]
    doubt = np.linalg.inv(directions.T @ directions + UNPROBED * np.eye(at.n))
    rows = [0]
    while doubt.diagonal().max() >= TOLERATED_DOUBT**2:
        axis = int(doubt.diagonal().argmax())
        doubt -= np.outer(doubt[axis], doubt[axis] / (1.0 + doubt[axis, axis]))
        rows.append(1 + axis)
    below, above = at.room()
    steps = stencil(np.zeros(at.n), rho, at.n + 1, -below, above)[sorted(rows)]
    values = np.append(at.f, np.full(len(rows) - 1, np.inf))
    return np.vstack([*map(at.point, steps), xs[kept]]), np.append(values, fs[kept])


class LocalRules(Rules):
    """Steps are measured in the ∞-norm, that of the region."""

    model: LocalModel

    def __init__(self, model: LocalModel, radii: Radii) -> None:
        super().__init__(radii)
        self.model = model
        self._geometry_steps = 0  # since the last success or reduction of ρ

    def admit(self, f: float, ratio: float) -> None:
        if ratio > 0.0:
            self._geometry_steps = 0
        self.model.add(f)

    def resize(self, ratio: float, length: float) -> None:
        """After a long step that the model predicted well, Δ grows faster than Powell's."""
        super().resize(ratio, length)
        if abs(ratio - 1.0) < EXACT and length >= 0.499 * self.radii.delta:
            self.radii.set_delta(EAGER * length)

    def plan_geometry(self, after_short_step: bool) -> bool:
        """Step along the direction in which g is least certain, unless a bound settles it."""
        model, radii, at = self.model, self.radii, self.model.at
        if after_short_step:
            radii.set_delta(SHRINK * radii.delta)
        model.refit(radii.delta)
        g, doubt = model.gradient, model.doubt
        tolerated = TOLERATED_DOUBT * model.metric.trace() / at.n
        if doubt.trace() <= tolerated**2 or self._geometry_steps >= 3 * at.n:
            return False
        if (held := at.held(g)).any():
            spread = np.sqrt(doubt.diagonal())
            free = ~(held & (abs(g) > model.error * spread) & (spread < HELD_DOUBT))
            doubt = doubt * np.outer(free, free)
        sizes, axes, _ = dsyev(doubt)
        if sizes[-1] <= tolerated**2:
            return False
        way = math.copysign(radii.delta, -float(g @ axes[:, -1])) * axes[:, -1]
        down, up = at.step_to(at.point(way)), at.step_to(at.point(-way))
        model.step[:] = down if UPHILL * (down @ doubt @ down) >= up @ doubt @ up else up
        self._geometry_steps += 1
        return True

    def admit_geometry(self, f: float) -> None:
        self.note_error(self.model.f_best + self.model.change - f, self.radii.delta)
        self.model.add(f)

    def reduce_rho(self) -> None:
        super().reduce_rho()
        self._geometry_steps = 0
