"""The start: a point with a value, a step along each axis, and the gradient that they give."""

import math

import numpy as np

from ...kernels.linalg import Array
from ...kernels.short import finite, median
from ...powell.first_set import Start, find_finite
from ...powell.settings import Settings
from ..state import SIZE, Belief, Position, Search, Stage
from ..state.digits import RowDigits
from ..state.task import Task
from .row_units import correct_units_by_rows
from .units import correct_units, guess_units


def begin(settings: Settings, start: Start, belief: Belief, task: Task) -> Search:
    """A search at the start, with guessed units and whatever values are known already."""
    box, known = np.array([settings.low, settings.high]), start.known_x
    unit = np.full(start.centre.size, settings.rho_beg)
    if settings.own_units:
        spread = np.subtract(*np.quantile(known, [0.75, 0.25], axis=0)) if len(known) else 0.0
        unit = guess_units(np.maximum(abs(start.centre), spread), box)
    elif settings.own_shape:
        guess = guess_units(abs(start.centre), box)
        unit *= guess / guess.max()
    rho_end = None if settings.own_tolerance else settings.rho_end
    if task.has_rows:
        belief.noise.digits = RowDigits(task.outputs)
    search = Search.begin(
        Position(start.centre, start.f, box, unit, linear=task.linear), rho_end, belief, task
    )
    for x, found in zip(known, task.known_rows if task.has_rows else start.known_f, strict=True):
        search.history.note(x, found)
    return search


def first_set(search: Search, npt: int | None, share: float) -> Stage[tuple[Array, Array] | None]:
    """Steps of `share` units and their values, or None if f has none. x moves if f fails there."""
    at, gauge = search.at, search.gauge
    at.unit = at.unit * share
    points, values = yield from _stencil(at, npt or at.n + 1)
    if np.isnan(values[0]):
        if not np.isnan(values).all():
            at.x, at.f = points[np.nanargmin(values)], float(np.nanmin(values))
        elif found := (yield from find_finite(at.x, at.unit, *at.box)):
            at.x, at.f = found
        else:
            return None
        points, values = yield from _stencil(at, at.n + 1)
    at.f, points, values = float(values[0]), points[1:], values[1:]
    if gauge.first_value == math.inf:
        gauge.first_value = at.f
    if npt is None and search.task.has_rows:
        yield from correct_units_by_rows(search, points, share / SIZE)
    elif npt is None:
        yield from correct_units(at, points, values, share / SIZE)
    at.unit = at.unit / share
    responses = abs(values - at.f)
    typical = median(responses[responses > 0.0]) if (responses > 0.0).any() else 0.0
    gauge.first_response = at.typical_curvature = typical / share
    return points, values


def _stencil(at: Position, npt: int) -> Stage[tuple[Array, Array]]:
    """x, then a step of one unit along each axis, and so on."""
    points = np.array([at.point(step) for step in at.stencil(1.0, npt)])
    if at.f < math.inf:
        return points, np.append(at.f, (yield points[1:]))
    return points, (yield points)


def first_gradient(at: Position, points: Array, values: Array) -> Array:
    """By forward differences or, if the set has two points on each axis, by parabolas."""
    n = at.n
    a = at.step_to(points[:n]).diagonal()
    slopes = (values[:n] - at.f) / a
    if len(values) >= 2 * n:
        b = at.step_to(points[n : 2 * n]).diagonal()
        bends = 2.0 * ((values[n : 2 * n] - at.f) / b - slopes) / (b - a)
        slopes -= 0.5 * finite(bends) * a
        if (bends > 0.0).all():
            at.hessian = np.diag(bends)
    return finite(slopes)
