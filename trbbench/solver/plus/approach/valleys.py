"""Leaps along a narrow, curved valley, where a quadratic model allows only tiny steps.

The path so far is extrapolated far ahead, and a fresh model leads from there down to the floor.
If that is lower, the next leap is longer.
"""

import math

import numpy as np

from ...kernels.linalg import Array
from ...powell.radii import FARTHEST_STEP
from ..model.local_search import LocalSearch
from ..state import Search, Stage

LEGS = 3  # of the race, between the points of the path
LANDING_STEPS = 6  # times n + 2: the evaluations in which a leap must get lower
ALIGNED = 0.9  # the cosine between two stretches of the path that shows a valley
FIRST_LEAP, LONGER, SHORTER = 3.0, 1.5, 0.3  # relative to the last stretch or leap
LANDING = 0.1  # of a leap: the largest radius with which to look for the floor after it


class Path:
    """The last three points of the search's path."""

    def __init__(self, search: Search) -> None:
        self._search, self._points = search, [search.at.x]
        self._legs, self._wait, self._pause = 0, 0, 1

    def leap(self, local: LocalSearch) -> Stage[LocalSearch]:
        """After a leg, leap if the path is straight. Returns the search to go on with."""
        at, self._legs = self._search.at, self._legs + 1
        if self._legs % LEGS or self._search.task.has_constraints:
            return local
        self._points, self._wait = [*self._points[-2:], at.x], self._wait - 1
        if self._wait > 0 or len(self._points) < 3 or self._search.gauge.noise.random:
            return local
        first, second = np.diff(self._points, axis=0) / at.unit
        if not first @ second > ALIGNED * np.linalg.norm(first) * np.linalg.norm(second):
            return local
        length = FIRST_LEAP * float(np.linalg.norm(second))
        least, self._pause = 0.5 * length, 2 * self._pause
        while least < length < FARTHEST_STEP:
            if (ahead := (yield from self._try(local, length))) is None:
                length *= SHORTER
            else:
                local, self._points, self._pause = ahead, [*self._points[-2:], at.x], 1
                length = LONGER * float(np.linalg.norm(at.step_to(self._points[-2])))
        self._wait = self._pause
        return local

    def _try(self, local: LocalSearch, length: float) -> Stage[LocalSearch | None]:
        """The search that has got lower from a point ahead, or else None and x as it was."""
        search, at = self._search, self._search.at
        x, f, unit = at.x, at.f, at.unit
        guesses = np.clip(_ahead(np.array(self._points), unit, length), *at.box)
        values = yield guesses
        if np.isnan(values).all():
            return None
        at.x, at.f = guesses[np.nanargmin(values)], float(np.nanmin(values))
        at.hessian = local.hessian
        off_floor = math.sqrt(max(at.f - f, 0.0) / (abs(at.curvatures()).max() + 1e-300))
        rho = min(max(off_floor, local.radii.rho), LANDING * length, 1.0)
        ahead = LocalSearch(search, rho, rho, len(search.history))
        yield from ahead.run(LANDING_STEPS * (at.n + 2))
        if at.f < f:
            return ahead
        at.x, at.f, at.unit = x, f, unit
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
