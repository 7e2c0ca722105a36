"""A unit for each variable: guessed from x0, then corrected by f's response."""

import math

import numpy as np

from ...kernels.linalg import Array
from ...kernels.short import median
from ..state import SIZE, Position, Stage
from ..state.stage import side_by_side

ALIKE = 30.0  # starts within this factor of each other are taken to share one size
SUSPECT, SETTLED = 3e3, 30.0  # responses this far from the usual one start and end a correction
ROUNDS = 8  # of that correction: with LEAP, they span 24 powers of ten
TINY = 1e-5  # of a step and of its response, beside ordinary ones
LEAP = 1e3  # the most by which one round changes a unit
BACK_OFF = 0.03  # of a step that failed, and its square from the second round on
SAME = 4.0  # starts within this factor, or n, of each other get the very same unit
SMALL = 1e-3  # beside starts smaller than this, one of 0 is no sign of a like size
EXPLODES, LEVELS_OFF = 100.0, 0.1  # a long step's response: over f, and over the linear one
ROUNDING = 1e-13  # of f: a smaller response is none
LEAST_AIM = 1e-9  # of f: the response to aim for keeps seven digits
STEEPEST = 8.0  # the highest power of the step that a response is taken to follow
SHARING = 0.25  # the power of their ratio that is left between the units of starts that are alike
LAST_DIGIT, UNFELT = 1e-15, 1e-12  # relative: the rounding of f, and a share that is lost beside it


def guess_units(x: Array, box: Array) -> Array:
    """A tenth of each variable's size. The box limits a unit from above, and says nothing else."""
    size = abs(x)
    known = size[size > 0.0]
    if known.size and known.max() <= max(ALIKE, x.size) * known.min():
        # They share a size, nearly, and so does a start of 0 unless that size is itself in doubt.
        alike = known.max() <= max(SAME, x.size) * known.min()
        shares = np.where(size > 0.0, size / known.max(), float(known.max() >= SMALL))
        size = known.max() * (np.ceil(shares) if alike else shares**SHARING)
    unit = np.where(size > 0.0, size, 1.0) / SIZE
    return np.maximum(np.minimum(unit, _widest(box)), 5e-324)


def _widest(box: Array) -> Array:
    """A quarter of the box, so that two steps fit on one side. It cannot overflow."""
    return 0.25 * box[1] - 0.25 * box[0]


def correct_units(
    at: Position, points: Array, values: Array, ordinary: float, aim: float | None = None
) -> Stage[None]:
    """Change each unit whose step moves f far more or less than the others' do.

    `points` and `values` are the steps along the axes, and are replaced with the units.
    `ordinary` is the step that a variable of size 1 took.
    """
    yield from _try_ordinary_units(at, points, values, ordinary)
    response = np.fmin(abs(values - at.f), np.inf)
    usual = aim or _usual(response, np.nanmax(np.append(at.f - values, 0.0)), at)
    off = abs(np.log(response / usual))
    if not (off > math.log(SUSPECT)).any():
        return
    # A variable that does nothing may only be switched off by another, so it gets no wild steps.
    blind = SETTLED if response.any() else LEAP
    limit = np.where(at.x == 0.0, SETTLED, SUSPECT)
    suspects = np.flatnonzero(off > np.log(limit))
    found = yield from side_by_side([_correct(at, i, values[i], usual, blind) for i in suspects])
    for i, pair in zip(suspects, found, strict=True):
        if pair is not None:
            points[i], values[i] = pair


def _try_ordinary_units(at: Position, points: Array, values: Array, ordinary: float) -> Stage[None]:
    """A tiny start to whose steps f hardly responds is most often tiny by accident."""
    response = np.fmin(abs(values - at.f), np.inf)
    level = max(abs(at.f), float(response[response < np.inf].max(initial=0.0)))
    unit = np.minimum(ordinary, _widest(at.box))
    rows = np.flatnonzero((at.unit < TINY * unit) & (response <= TINY * level))
    if rows.size:
        below, above = at.room() * at.unit / unit
        trials = at.points(
            np.diag(np.where(above >= np.minimum(below, 1.0), unit, -unit) / at.unit)[rows]
        )
        found = yield trials
        # If the variable is truly small, f explodes or levels off over so long a step.
        change = abs(found - at.f)
        seen = np.maximum(response[rows], LAST_DIGIT * abs(at.f)) * unit[rows] / at.unit[rows]
        sane = (
            (change > 0.0)
            & (change < EXPLODES * level)
            & ((change > LEVELS_OFF * seen) | (response[rows] < ROUNDING * level))
        )
        rows = rows[sane]
        at.unit[rows], points[rows], values[rows] = unit[rows], trials[sane], found[sane]


def _usual(response: Array, drop: float, at: Position) -> float:
    """The response to aim for: that of the variables whose start tells their size."""
    seen = (response > 0.0) & (response < np.inf)
    if seen.any():  # a start that is tiny by accident has a tiny response
        seen &= response >= TINY * min(response[seen].max(), abs(at.f))
    sized = seen & (at.x != 0.0)
    logs = np.log(response[sized if sized.any() else seen])
    usual = math.exp(median(logs)) if logs.size else abs(at.f) or 1.0
    if at.f != 0.0 and not sized.any():
        usual = min(usual, max(abs(at.f), UNFELT * usual, drop))
    return max(usual, LEAST_AIM * abs(at.f))


def _correct(
    at: Position, i: int, value: float, usual: float, blind: float
) -> Stage[tuple[Array, float] | None]:
    """Search for the unit of variable i. It changes only when a trial is nearer the usual."""
    trial = float(at.unit[i])
    best = response = math.inf if math.isnan(value) else abs(value - at.f)
    power, silent, found = 2.0, 0, None
    for k in range(ROUNDS):
        factor = (usual / response) ** (1.0 / power) if response > 0.0 else blind
        factor = (
            BACK_OFF ** min(1 + k, 2)
            if response == math.inf
            else min(max(factor, 1.0 / LEAP), LEAP)
        )
        longer = min(trial * factor, _widest(at.box)[i])
        if 0.5 < longer / trial < 2.0 or longer < UNFELT * abs(at.x[i]):
            break
        way = math.copysign(longer, at.x[i])
        x = at.x.copy()
        x[i] += way if at.box[0, i] <= x[i] + way <= at.box[1, i] else -way
        x[i] = min(max(x[i], at.box[0, i]), at.box[1, i])
        if not at.contains(x):
            x[i] = at.x[i] - (x[i] - at.x[i])
            if not at.contains(x):
                break
        f = yield x
        previous, response = response, math.inf if math.isnan(f) else abs(f - at.f)
        if 0.0 < previous < math.inf and 0.0 < response < math.inf:
            power = math.log(response / previous) / math.log(longer / trial)
            if power < 0.5 and longer > trial and at.x[i] != 0.0:
                break  # f levels off: the variable is on a plateau, not too small
            power = min(max(power, 1.0), STEEPEST)
        trial, silent = longer, silent + (response == 0.0)
        if 0.0 < response < math.inf and (
            best in (0.0, math.inf) or abs(math.log(response / usual)) < abs(math.log(best / usual))
        ):
            at.unit[i], best, found = trial, response, (x, f)
        if 1.0 / SETTLED < response / usual < SETTLED or silent > 1:
            break
    return found
