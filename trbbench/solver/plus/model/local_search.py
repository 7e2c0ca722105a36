"""The paper's iteration on the local model, in a form that can be paused."""

import math
from typing import Any

import numpy as np

from ...kernels.linalg import Array
from ...kernels.short import largest
from ...powell.first_set import REACH
from ...powell.inverse import DegenerateError
from ...powell.iteration import iterate
from ...powell.radii import Radii
from ..noise.finding import follow_noise
from ..state import Position, Search, Stage
from .company import company
from .constrained_model import ConstrainedModel
from .local_model import LocalModel
from .rules import TOLERATED_DOUBT, LocalRules
from .vector_model import VectorModel

LAST_RADIUS = 10.0  # in tolerances: from there the confirmation's Newton step does better
LOOSE = 0.1  # in tolerances, if those are loose: in a valley, ρ is far below the way left to go
ABOVE_NOISE = 2.0  # the least rise of the model over a step of ρ, in noise levels
FINE = 1e-3  # in units: a radius at which noise may matter, and below which Newton's step is safe
COARSE, FAINT = 0.05, 1e-2  # noise may also matter below this radius, if f rises by this share
TWIN = 0.01  # in radii: a point this near to x tells the model nothing but rounding
UNPROBED = 1e-3  # stands in for the information along a direction that no point has probed
FAILURES = 10  # and two for each variable, after which the edge of failure is looked for


class LocalSearch:
    """It ends when ρ is near the tolerance, or so small that noise would drown the curvature."""

    def __init__(self, search: Search, rho: float, delta: float, known: int) -> None:
        self.at, self.gauge, self.history = search.at, search.gauge, search.history
        self.radii = Radii(rho, max(rho, delta), min(rho, self._last_radius()))
        self.model = _model_for(search)
        self._steps = self._iterate(known)
        self._values: Any = None

    @property
    def hessian(self) -> Array:
        return self.model.hessian.copy()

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
        return min(LAST_RADIUS * tolerance, max(LOOSE * tolerance, FINE))

    def _iterate(self, known: int) -> Stage[None]:
        at, model, radii, rho = self.at, self.model, self.radii, self.radii.rho
        points, values = _local_set(at, *self.history.since(known), model.capacity, rho)
        if (unpaid := values == np.inf).any():
            values[unpaid] = yield points[unpaid]
        model.fill(points, values)
        rules, level, spare = LocalRules(model, radii), at.f, self.gauge.batch - 1
        steps = iterate(rules, patience=FAILURES + 2 * at.n)
        x = next(steps, None)
        while x is not None:
            if spare:
                others = company(rules, min(spare, model.capacity // 2))
                f, *rest = (yield np.vstack([x, others])).tolist()
                rules.company = list(zip(others, rest, strict=True))
            else:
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
                if (yield from self._is_drowned(rho)) or arrived:
                    return
                level, model.shortest = at.f, math.inf

    def _is_drowned(self, rho: float) -> Stage[bool]:
        at, gauge = self.at, self.gauge
        rise = 0.5 * rho**2 * sum(map(abs, self.model.hessian.diagonal().tolist())) / at.n
        fine = rho < FINE or (rho < COARSE and rise < FAINT * abs(at.f))
        if fine or gauge.noise.random is not None:  # until then, noise would hardly matter
            yield from follow_noise(at, gauge, rise)
        if self.model.needs_slopes_only:
            rise += rho * largest(self.model.gradient)
        return rise < ABOVE_NOISE * gauge.level()


def _model_for(search: Search) -> LocalModel:
    if search.task.has_constraints:
        return ConstrainedModel(search)
    return VectorModel(search) if search.task.has_rows else LocalModel(search)


def _local_set(at: Position, xs: Array, fs: Array, size: int, rho: float) -> tuple[Array, Array]:
    """x, a step along each axis that the nearest known points leave unprobed, and those points."""
    offsets = at.step_to(xs)
    distance = np.linalg.norm(offsets, axis=1)
    kept = np.argsort(distance, kind="stable")
    kept = kept[distance[kept] >= TWIN * rho][: size - at.n - 1]
    near = kept[distance[kept] <= REACH * rho]
    directions = offsets[near] / distance[near, None]
    doubt = np.linalg.inv(directions.T @ directions + UNPROBED * np.eye(at.n))
    rows = []
    while doubt.diagonal().max() >= TOLERATED_DOUBT**2:
        axis = int(doubt.diagonal().argmax())
        doubt -= np.outer(doubt[axis], doubt[axis] / (1.0 + doubt[axis, axis]))
        rows.append(1 + axis)
    steps = at.stencil(rho, at.n + 1)[sorted(rows)] if rows else ()
    points = np.vstack([at.x, *map(at.point, steps), xs[kept]])
    return points, np.concatenate([[at.f], [np.inf] * len(rows), fs[kept]])
