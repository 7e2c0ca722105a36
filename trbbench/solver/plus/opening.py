"""The first set, and a unit for each variable: guessed from x0, corrected by f's response."""

import math

import numpy as np

from ..kernels.linalg import Array
from ..powell.first_set import stencil
from .state import SIZE, Stage, State

ALIKE = 30.0  # starts within this factor of each other are taken to share one size
SUSPECT, SETTLED = 3e3, 30.0  # responses this far from the usual one start and end a correction
ROUNDS = 8
TINY = 1e-5  # of a step and of its response, beside ordinary ones
LEAP = 1e3  # the most by which one round changes a unit


def guess_units(x: Array, box: Array) -> Array:
    """A tenth of each variable's size. The box limits a unit from above, and says nothing else."""
    size = abs(x)
    known = size[size > 0.0]
    if known.size and known.max() <= max(ALIKE, x.size) * known.min():
        # They share a size, nearly, and so does a start of 0 unless that size is itself in doubt.
        alike = known.max() <= max(4.0, x.size) * known.min()
        shares = np.where(size > 0.0, size / known.max(), float(known.max() >= 1e-3))
        size = known.max() * (np.ceil(shares) if alike else shares**0.25)
    unit = np.where(size > 0.0, size, 1.0) / SIZE
    return np.maximum(np.minimum(unit, 0.25 * box[1] - 0.25 * box[0]), 5e-324)


def first_set(s: State, npt: int) -> Stage[tuple[Array, Array]]:
    """x, then a step of one unit along each axis, and so on. Returns the points and values."""
    below, above = s.room()
    points = np.array([s.point(step) for step in stencil(np.zeros(s.n), 1.0, npt, -below, above)])
    if s.f < math.inf:
        return points, np.append(s.f, (yield points[1:]))
    return points, (yield points)


def correct_units(s: State, points: Array, values: Array, ordinary: float) -> Stage[None]:
    """Change each unit whose step moves f far more or less than the others' do.

    `points` and `values` are the steps along the axes, and are replaced with the units.
    `ordinary` is the step that a variable of size 1 took.
    """
    yield from _try_ordinary_units(s, points, values, ordinary)
    response = np.where(np.isnan(values), np.inf, abs(values - s.f))
    usual = _usual(response, np.nanmax(np.append(s.f - values, 0.0)), s)
    off = abs(np.log(response / usual))
    if not (off > math.log(SUSPECT)).any():
        return
    # A variable that does nothing may only be switched off by another, so it gets no wild steps.
    blind = SETTLED if response.any() else LEAP
    limit = np.where(s.x == 0.0, SETTLED, SUSPECT)
    searches = {
        i: _correct(s, i, values[i], usual, blind) for i in np.flatnonzero(off > np.log(limit))
    }
    asked = {i: x for i, search in searches.items() if (x := next(search, None)) is not None}
    while asked:  # the searches go side by side, so that each round is a batch
        answers = yield np.array(list(asked.values()))
        for (i, x), f in zip(list(asked.items()), answers, strict=True):
            unit = s.unit[i]
            try:
                asked[i] = searches[i].send(f)
            except StopIteration:
                del asked[i]
            if s.unit[i] != unit:
                points[i], values[i] = x, f


def _try_ordinary_units(s: State, points: Array, values: Array, ordinary: float) -> Stage[None]:
    """A tiny start to whose steps f hardly responds is most often tiny by accident."""
    response = np.nan_to_num(abs(values - s.f), nan=np.inf)
    level = max(abs(s.f), float(response[response < np.inf].max(initial=0.0)))
    unit = np.minimum(ordinary, 0.25 * s.box[1] - 0.25 * s.box[0])
    rows = np.flatnonzero((s.unit < TINY * unit) & (response <= TINY * level))
    if rows.size:
        below, above = s.room() * s.unit / unit
        trials = s.points(
            np.diag(np.where(above >= np.minimum(below, 1.0), unit, -unit) / s.unit)[rows]
        )
        found = yield trials
        # If the variable is truly small, f explodes or levels off over so long a step.
        change = abs(found - s.f)
        seen = np.maximum(response[rows], 1e-15 * abs(s.f)) * unit[rows] / s.unit[rows]
        sane = (
            (change > 0.0)
            & (change < 100.0 * level)
            & ((change > 0.1 * seen) | (response[rows] < 1e-13 * level))
        )
        rows = rows[sane]
        s.unit[rows], points[rows], values[rows] = unit[rows], trials[sane], found[sane]


def _usual(response: Array, drop: float, s: State) -> float:
    """The response to aim for: that of the variables whose start tells their size."""
    seen = (response > 0.0) & (response < np.inf)
    if seen.any():  # a start that is tiny by accident has a tiny response
        seen &= response >= 1e-5 * min(response[seen].max(), abs(s.f))
    sized = seen & (s.x != 0.0)
    logs = np.log(response[sized if sized.any() else seen])
    usual = math.exp(np.median(logs)) if logs.size else abs(s.f) or 1.0
    if s.f != 0.0 and not sized.any():
        usual = min(usual, max(abs(s.f), 1e-12 * usual, drop))
    return max(usual, 1e-9 * abs(s.f))


def _correct(s: State, i: int, value: float, usual: float, blind: float) -> Stage[None]:
    """Search for the unit of variable i. It changes only when a trial is nearer the usual."""
    trial = float(s.unit[i])
    best = response = math.inf if math.isnan(value) else abs(value - s.f)
    power, silent = 2.0, 0
    for k in range(ROUNDS):
        factor = (usual / response) ** (1.0 / power) if response > 0.0 else blind
        factor = (
            0.03 ** min(1 + k, 2) if response == math.inf else min(max(factor, 1.0 / LEAP), LEAP)
        )
        longer = min(trial * factor, 0.25 * s.box[1, i] - 0.25 * s.box[0, i])
        if 0.5 < longer / trial < 2.0 or longer < 1e-12 * abs(s.x[i]):
            return
        way = math.copysign(longer, s.x[i])
        x = s.x.copy()
        x[i] += way if s.box[0, i] <= x[i] + way <= s.box[1, i] else -way
        x[i] = min(max(x[i], s.box[0, i]), s.box[1, i])
        f = yield x
        previous, response = response, math.inf if math.isnan(f) else abs(f - s.f)
        if 0.0 < previous < math.inf and 0.0 < response < math.inf:
            power = math.log(response / previous) / math.log(longer / trial)
            if power < 0.5 and longer > trial and s.x[i] != 0.0:
                return  # f levels off: the variable is on a plateau, not too small
            power = min(max(power, 1.0), 8.0)
        trial, silent = longer, silent + (response == 0.0)
        if 0.0 < response < math.inf and (
            best in (0.0, math.inf) or abs(math.log(response / usual)) < abs(math.log(best / usual))
        ):
            s.unit[i], best = trial, response
        if 1.0 / SETTLED < response / usual < SETTLED or silent > 1:
            return
