"""Convergence beside a region where the objective fails.

A model that was told stand-in values may end at a false minimum, or creep along the region's edge.
So such a run is checked by another from a fresh set, in which each edge found along an axis acts
as a bound.
"""

import math
from collections.abc import Generator, Iterable

import numpy as np

from ..kernels.linalg import Array
from .exits import Exit
from .first_set import Start
from .method import Core, Method, run
from .settings import Settings

MAX_RUNS = 12
BEYOND = 2.0 ** np.arange(-2, 5)  # in first radii: where to look on the far side of a wall


def converge(method: Method, settings: Settings, start: Start) -> Core:
    """Run to rho_end. Returns why it ended, and a start at the best point that was modelled."""
    box = bounds = np.array([settings.low, settings.high])
    for attempt in range(MAX_RUNS):
        last = attempt == MAX_RUNS - 1
        patience = math.inf if last else (10 + start.centre.size) * 2**attempt
        ending, end, failures = yield from run(method, start, box, settings.rho_end, patience)
        if ending is Exit.RUNNING:  # too many failures
            reach = 4.0 * end.rho
        else:
            suspect = failures > 0 or (box != bounds).any()
            confirmed = (
                attempt > 0 and abs(end.centre - start.centre).max() < 10.0 * settings.rho_end
            )
            if ending is not Exit.CONVERGED or not suspect or last:
                break
            if confirmed:
                beyond = yield from _pass_walls(end, box, bounds, settings.rho_beg)
                if beyond is None:
                    break
                start, box = start.moved(*beyond, settings.rho_beg), bounds
                continue
            reach = 100.0 * settings.rho_end
        box = yield from _find_walls(end.centre, reach, bounds, 0.1 * settings.rho_end)
        start = start.moved(end.centre, end.f, min(10.0 * reach, settings.rho_beg))
    return ending, end


def _pass_walls(
    end: Start, box: Array, bounds: Array, rho: float
) -> Generator[Array, float, tuple[Array, float] | None]:
    """A better point on the far side of a wall, in case the failing region is only a strip."""
    for side, i in np.argwhere(box != bounds):
        points = np.tile(end.centre, (BEYOND.size, 1))
        points[:, i] = np.clip(box[side, i] + (rho if side else -rho) * BEYOND, *bounds[:, i])
        if found := (yield from look_beyond(points, i, bounds[side, i], end.f)):
            return found
    return None


def look_beyond(
    points: Iterable[Array], axis: int, bound: float, goal: float
) -> Generator[Array, float, tuple[Array, float] | None]:
    """Go out through a failing region until f has a value again. Returns it if it is below goal."""
    for x in points:
        f = yield x
        if f < goal:
            return x, f
        if not math.isnan(f) or x[axis] == bound:
            break
    return None


def _find_walls(
    x: Array, reach: float, bounds: Array, tolerance: float
) -> Generator[Array, float, Array]:
    """The bounds, drawn in to where f starts to fail within `reach` of x along an axis."""
    box = bounds.copy()
    for i in range(x.size):
        for side, sign in enumerate((-1.0, 1.0)):
            probe = x.copy()
            good, bad = x[i], np.clip(x[i] + sign * reach, *bounds[:, i])
            probe[i] = bad
            if bad == good or not math.isnan((yield probe.copy())):
                continue
            failed_again = False
            for _ in range(40):
                probe[i] = 0.5 * (good + bad)
                if abs(bad - good) <= tolerance or probe[i] in (good, bad):
                    break
                if math.isnan((yield probe.copy())):
                    bad, failed_again = probe[i], True
                else:
                    good = probe[i]
            if failed_again and abs(good - box[1 - side, i]) >= reach:
                box[side, i] = good
    return box
