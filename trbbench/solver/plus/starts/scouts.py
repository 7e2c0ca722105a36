"""Three ways to find a good start. A scout is given the best point so far, and samples f.

The local method then starts from the scout's lowest point, with the first steps that it returns.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ...kernels.linalg import Array
from ..state import Stage
from .attempt import value_of
from .region import Region

Scout = Callable[[Region, Array, float, int], Stage[Array]]

DRAWS = 2  # for each variable: points anywhere, of which the lowest is the start
SCAN, GRID = 50, 6  # points on each axis, and those of them that are evenly spaced
AIM = 1e-3  # of the line's typical rise: the gain for which the scan looks
FINE = 0.03  # in units: first steps that stay in the dip that a scan has found
SHRINK, SMALLEST = 0.9, 0.05  # a cloud's size over the last one's, and the last over the first
CLOUD = 0.5  # times n + 2: the pairs of opposite points in a cloud
SURPLUS = 3  # the points that a fit uses, over its unknowns
MIXED_N = 20  # with more variables, a trend has no mixed terms
RIDGE = 1e-6, 1e-3, 0.3  # against large linear, square and mixed terms, while points are few
RESHAPE = 0.1  # the power of the trend's curvatures by which a cloud is stretched
LEAST_BEND = 1e-2, 1e-9  # of the trend's largest curvature, and of its typical rise
REACH = 1.5  # of a cloud's move, over its radius


def anywhere(region: Region, x: Array, f: float, batch: int) -> Stage[Array]:
    """For minima that lie in no order."""
    yield np.array([region.draw() for _ in range(DRAWS * region.n)])
    return region.unit


def along_axes(region: Region, x: Array, f: float, batch: int) -> Stage[Array]:
    """Search each variable's whole range in turn, for minima that differ in few variables."""
    for k in region.random.permutation(region.n):
        x, f = yield from _scan(region, x, f, k, batch)
    return FINE * region.unit


def _scan(region: Region, x: Array, f: float, k: int, batch: int) -> Stage[tuple[Array, float]]:
    low, high = region.chord(x, k)
    on_axis = np.arange(region.n) == k
    shares = (np.arange(GRID) + region.random.random()) / GRID
    grid = np.setdiff1d(np.clip((1.0 - shares) * low + shares * high, low, high), x[k])
    if not grid.size:
        return x, f
    values = yield np.where(on_axis, grid[:, None], x)
    line = sorted(zip([x[k], *grid], [f, *values], strict=True))
    while len(line) <= SCAN:
        ts, fs = np.array(line).T
        if not (new := _most_promising(ts, fs, low, high)[:batch]).size:
            break
        values = yield np.where(on_axis, new[:, None], x)
        line = sorted([*line, *zip(new, values, strict=True)])
    t, f = min(line, key=lambda pair: pair[1])
    return np.where(on_axis, t, x), f


def _most_promising(ts: Array, fs: Array, low: float, high: float) -> Array:
    """First the bottom of each dip where the parabola through three points promises a record.

    Then the places where the least curvature would give one (Swarzberg, Seront and Bersini's
    STEP, 1994). Both neighbours lie on a parabola whose bottom is that record.
    """
    fs = np.minimum(fs, fs[fs < math.inf].max()) - fs.min()
    depths, gaps = fs + AIM * np.median(fs), np.diff(ts)
    slopes = np.diff(fs) / gaps
    bends = np.diff(slopes) / (gaps[:-1] + gaps[1:])
    shifts = -0.5 * (slopes[:-1] / bends + gaps[:-1])
    dips = (slopes[:-1] < 0.0) & (slopes[1:] > 0.0)
    bottoms = np.where(dips, depths[1:-1] - bends * shifts**2, np.inf)
    records = (ts[1:-1] + shifts)[bottoms.argsort()[: np.count_nonzero(bottoms < 0.0)]]
    ends = np.concatenate([[2.0 * low - ts[0]], ts, [2.0 * high - ts[-1]]])  # an end is a mirror
    roots = np.sqrt(np.concatenate([depths[:1], depths, depths[-1:]]))
    ease = np.diff(ends) / (roots[:-1] + roots[1:])
    between = (ends[:-1] + ease * roots[:-1])[np.argsort(-ease, kind="stable")]
    places = np.append(records, between)
    places = places[np.isfinite(places)].clip(low, high)
    taken = set(ts.tolist())
    return np.array([t for t in dict.fromkeys(places.tolist()) if t not in taken])


def down_the_trend(region: Region, x: Array, f: float, batch: int) -> Stage[Array]:
    """For a bowl that is covered in small dips, which a quadratic through a wide cloud ignores.

    Each cloud is smaller than the last. It lies halfway between the minimum of the quadratic and,
    in case that misleads, the mean of the lower half of the last cloud.
    """
    n, frame = region.n, np.eye(region.n)
    pairs = np.triu_indices(n) if n <= MIXED_N else np.diag_indices(n)
    xs, fs, kept = np.empty((0, n)), np.empty(0), SURPLUS * (1 + n + pairs[0].size)
    for _ in range(int(math.log(SMALLEST, SHRINK))):
        steps = region.random.normal(size=(math.ceil(CLOUD * (n + 2)), n)) @ frame * region.unit
        cloud = np.array([region.inside(y) for y in (*(x + steps), *(x - steps))])
        values = yield cloud
        xs = np.vstack([xs, cloud[values < math.inf]])[-kept:]
        fs = np.append(fs, values[values < math.inf])[-kept:]
        if fs.size == 0 or fs.min() == fs.max():
            break
        z = np.linalg.solve(frame.T, ((xs - x) / region.unit).T).T
        gradient, sizes, axes = _quadratic(z, fs, *pairs)
        step = -axes @ (gradient @ axes / sizes)
        step /= max(1.0, np.linalg.norm(step) / (REACH * math.sqrt(n)))
        yield (bottom := region.inside(x + step @ frame * region.unit))
        x = 0.5 * (bottom + cloud[np.argsort(values, kind="stable")[: len(steps)]].mean(axis=0))
        stretch = (sizes / np.exp(np.log(sizes).mean())) ** -RESHAPE
        frame = SHRINK * (axes * stretch).T @ frame
    return np.minimum(np.linalg.norm(frame, axis=0), 1.0) * region.unit


def _quadratic(z: Array, fs: Array, i: Array, j: Array) -> tuple[Array, Array, Array]:
    """Its gradient, its curvatures made positive, and their axes.

    High values count less, so that a steep wall does not swamp it.
    """
    n, rises = z.shape[1], fs - fs.min()
    weights = 1.0 / (1.0 + rises / np.median(rises[rises > 0.0]))  # weight · rise = 1 − weight
    design = np.hstack([np.ones((len(z), 1)), z, z[:, i] * z[:, j]]) * weights[:, None]
    ridge = np.concatenate([np.full(n + 1, RIDGE[0]), np.where(i == j, *RIDGE[1:])])
    terms = np.linalg.solve(design.T @ design + np.diag(ridge), design.T @ (1.0 - weights))
    half = np.zeros((n, n))
    half[i, j] = terms[n + 1 :]
    sizes, axes = np.linalg.eigh(half + half.T)
    least = max(LEAST_BEND[0] * abs(sizes).max(), LEAST_BEND[1])
    return terms[1 : n + 1], np.maximum(abs(sizes), least), axes


def values_once() -> Callable[[Array], Stage[Any]]:
    """Answers a scout with f alone, and asks for no point twice, as clouds would at a corner."""
    seen: dict[bytes, float] = {}

    def answer(request: Array) -> Stage[Any]:
        points = np.atleast_2d(request)
        if new := {key: x for x in points if (key := x.tobytes()) not in seen}:
            seen.update(zip(new, map(value_of, (yield np.array([*new.values()]))), strict=True))
        values = np.array([seen[x.tobytes()] for x in points])
        return values if request.ndim == 2 else float(values[0])

    return answer


SCOUTS: tuple[Scout, ...] = (along_axes, down_the_trend, anywhere)
