"""Confirm a minimum under constraints: in their chart, by the stages that know only bounds."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from ...kernels.linalg import Array
from ...powell.exits import Exit
from ..approach.race import race
from ..state import SIZE, Belief, History, Search, Stage, Task, relay
from ..state.search import CLEARLY
from .chart import Chart, Found

Settle = Callable[[Search], Stage[Exit]]
RADII = (1e-2, 1.0, SIZE)  # in units: of the model's new starts, while they gain nothing
VALID = 1.0  # in units: a lower point that is further away needs a new chart
ABOVE_NOISE = 100.0  # ... if it gains so many noise levels, for under noise the probes go that far
SPACING, POINTS = 1e-3, 8  # in units: a line on which a cubic leaves only the constraints' noise
CUBIC = 4  # its coefficients
SIGMAS = 3.0  # of that noise: a smaller violation cannot be told from none


class _OffTheChart(Exception):
    """A lower point has been found where the chart does not serve."""


def settle_constrained(search: Search, settle: Settle) -> Stage[Exit]:
    at, gauge, history = search.at, search.gauge, search.history
    in_vain, least = 0, math.inf
    while not gauge.has_run_away():
        if search.task.constrained and (gauge.level() or in_vain):
            yield from _measure_noise(search)
        ending, f = yield from _in_the_chart(search, settle)
        if ending in (Exit.CONVERGED, Exit.UNBOUNDED, Exit.STALLED):
            return ending
        gained, least = f < least - gauge.negligible(), min(f, least)
        in_vain = 0 if gained else in_vain + 1
        if in_vain > len(RADII):
            return Exit.UNCONFIRMED if least < math.inf else Exit.INFEASIBLE
        radius = RADII[max(in_vain - 1, 0)]
        yield from race(search, radius, max(radius, min(at.length, SIZE)), len(history))
    return Exit.UNBOUNDED


def _in_the_chart(search: Search, settle: Settle) -> Stage[tuple[Exit, float]]:
    """Also returns the lowest feasible value, to whose point the search has moved."""
    at, gauge, history, belief, task = search
    row = history.outputs(at.x, at.f)
    if row is None or at.slopes is None:
        return Exit.UNCONFIRMED, math.inf
    chart = Chart(search, row)
    inner = chart.position()
    if (best := (yield from chart.find(inner.x[None]))[0]) is None:
        return Exit.UNCONFIRMED, math.inf
    at.x, inner.f = best.x, best.f
    if inner.n == 0:
        return Exit.CONVERGED, best.f

    first = best.f + max(abs(gauge.first_value - best.f), gauge.first_response)
    inner_gauge = replace(gauge, at=inner, first_value=first, far=np.full(inner.n, np.inf))
    inner_history, values = (
        History(inner.n, None, task.batch),
        _Values(search, chart, inner.x, best),
    )
    inner_history.note(inner.x, inner.f)
    stages = settle(Search(inner, inner_gauge, inner_history, values.estimate, Task(task.batch)))
    try:
        ending = yield from relay(relay(stages, inner_history.evaluate), values.answer)
    except _OffTheChart:
        ending, belief.x, belief.settled = Exit.UNCONFIRMED, None, False
    at.x, at.f = values.best.x, values.best.f
    return ending, at.f


class _Values:
    """Answers the stages in the chart, and passes on what they believe in the caller's terms."""

    def __init__(self, search: Search, chart: Chart, z: Array, found: Found) -> None:
        self.best, self.estimate = found, Belief(search.belief.noise)
        self._first = found.f
        self._search, self._chart, self._points = search, chart, {z.tobytes(): found.x}

    def answer(self, request: Array) -> Stage[Any]:
        belief, estimate, zs = self._search.belief, self.estimate, np.atleast_2d(request)
        belief.settled, belief.f = estimate.settled, estimate.f
        belief.x = None if estimate.x is None else self._points[estimate.x.tobytes()]
        found = yield from self._chart.find(zs)
        values = np.array([self._note(z, point) for z, point in zip(zs, found, strict=True)])
        return values if request.ndim == 2 else float(values[0])

    def _note(self, z: Array, found: Found | None) -> float:
        if found is None:
            return math.nan
        at, gauge = self._search.at, self._search.gauge
        self._points[z.tobytes()] = found.x
        if found.f < self.best.f - CLEARLY * gauge.negligible():
            self.best, far = found, abs(at.step_to(found.x)).max() > VALID
            if found.penalty or (far and found.f < self._first - ABOVE_NOISE * gauge.level()):
                raise _OffTheChart
        return found.f + found.penalty


def _measure_noise(search: Search) -> Stage[None]:
    """The constraints' own, since that of f says nothing of how well they can be met."""
    at, _, history, belief, task = search
    way = at.step_to(at.point(POINTS * SPACING * at.inward()))
    ts = np.arange(1, POINTS + 1) / POINTS
    yield (points := at.points(np.outer(ts, way)))
    rows = [row for row in map(history.row, points) if row is not None]
    if len(rows) == POINTS and belief.allowed is not None:
        values = np.array(rows)[:, 1 + task.outputs.residuals :]
        squares = np.linalg.lstsq(np.vander(ts, CUBIC), values - values[0], rcond=None)[1]
        belief.unresolved = SIGMAS * np.sqrt(squares / (POINTS - CUBIC))
        belief.allowed = np.maximum(belief.allowed, belief.unresolved)
