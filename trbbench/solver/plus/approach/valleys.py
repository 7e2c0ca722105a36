"""Leaps along a narrow, curved valley, where a quadratic model allows only tiny steps.

The path so far is extrapolated far ahead, and a fresh model leads from there down to the floor.
If that is lower, the next leap is longer.
"""

import math

import numpy as np

from ...kernels.linalg import Array
from ...powell.radii import FARTHEST_STEP
from ..state import Search, Stage
from .local_model import Fit
from .local_rules import LocalSearch

LEG = 6  # evaluations between the points of the path, over n + 2
LEGS = 50  # after which the point is examined, which renews the Hessian and the units
ALIGNED = 0.9  # the cosine between two legs that shows a valley
FIRST_LEAP, LONGER, SHORTER = 3.0, 1.5, 0.3  # relative to the last leg or leap
LANDING = 0.1  # of a leap: the largest radius with which to look for the floor after it


def model_locally(search: Search, fit: Fit, rho: float, delta: float, known: int) -> Stage[None]:
    """Run the local model from x, with the points from number `known` on."""
    at, gauge = search.at, search.gauge
    local, count = LocalSearch(search, fit, rho, delta, known), LEG * (at.n + 2)
    path, wait, pause = [at.x], 0, 1
    for _ in range(LEGS):
        if not (yield from local.run(count)):
            break
        path, wait = [*path[-2:], at.x], wait - 1
        if wait > 0 or len(path) < 3 or gauge.noise.random:
            continue
        first, second = np.diff(path, axis=0) / at.unit
        length = FIRST_LEAP * float(np.linalg.norm(second))
        if not first @ second > ALIGNED * np.linalg.norm(first) * np.linalg.norm(second):
            continue
        least, pause = 0.5 * length, 2 * pause
        while least < length < FARTHEST_STEP:
            if (ahead := (yield from _leap(search, local, path, length, count))) is None:
                length *= SHORTER
            else:
                local, path, pause = ahead, [*path[-2:], at.x], 1
                length = LONGER * float(np.linalg.norm(at.step_to(path[-2])))
        wait = pause
    local.finish()


def _leap(
    search: Search, local: LocalSearch, path: list[Array], length: float, count: int
) -> Stage[LocalSearch | None]:
    """The search that has got lower from a point ahead, or else None and the position as it was."""
    at = search.at
    before = at.x, at.f, at.unit
    guesses = np.clip(_ahead(np.array(path), at.unit, length), *at.box)
    values = yield guesses
    if np.isnan(values).all():
        return None
    at.x, at.f, at.hessian = guesses[np.nanargmin(values)], float(np.nanmin(values)), local.hessian
    off_floor = math.sqrt(max(at.f - before[1], 0.0) / (abs(at.hessian.diagonal()).max() + 1e-300))
    rho = min(max(off_floor, local.radii.rho), LANDING * length, 1.0)
    ahead = LocalSearch(search, local.fit, rho, rho, len(search.history))
    yield from ahead.run(count)
    if at.f < before[1]:
        return ahead
    at.x, at.f, at.unit = before
    return None


def _ahead(path: Array, unit: Array, length: float) -> Array:
    """Lines and parabolas through the path, in x and, where its sign stays, in log |x|."""
    times = np.append(0.0, np.linalg.norm(np.diff(path, axis=0) / unit, axis=1).cumsum())
    signs = np.sign(path[-1])
    same = (np.sign(path) == signs).all(axis=0) & (signs != 0.0)
    guesses = []
    for logs in (np.zeros_like(same), same):
        y = np.where(logs, np.log(abs(path)), path)
        slopes = np.diff(y, axis=0) / np.diff(times)[:, None]
        line = y[2] + length * slopes[1]
        bend = (slopes[1] - slopes[0]) / times[2] * length * (length + times[2] - times[1])
        guesses += [np.where(logs, signs * np.exp(guess), guess) for guess in (line, line + bend)]
    return np.unique(guesses, axis=0)
