"""Step 0: the first interpolation set, from new points and from those already paid for."""

from collections.abc import Generator
from itertools import islice

import numpy as np

from .factor import DegenerateError
from .kernels import system as rows
from .kernels.linalg import Array
from .model import Model

REACH = 10.0  # known points within this many radii may join the first set
LEAST_DENOMINATOR = 1e-2  # ... if they keep it this well poised


def stencil(centre: Array, rho: float, npt: int, lower: Array, upper: Array) -> Array:
    """The centre, one step along each axis, a second along each, then steps along two at once.

    The steps are +ρ and −ρ where they fit, and otherwise ρ and 2ρ away from the near bound. So the
    centre never has to move, provided that the box is at least 2ρ wide.
    """
    n = centre.size
    above, below = upper - centre, centre - lower
    sign = np.where((above >= 0.5 * rho) & ((above >= 0.999 * rho) | (above >= below)), 1.0, -1.0)
    behind = np.where(sign > 0.0, below, above)
    first = np.clip(centre + sign * rho, lower, upper)
    second = np.clip(centre + sign * np.where(behind >= 0.5 * rho, -rho, 2.0 * rho), lower, upper)

    points = np.tile(centre, (npt, 1))
    axes = np.arange(min(npt - 1, 2 * n))
    points[1 + axes, axes % n] = np.concatenate([first, second])[axes]
    pairs = ([i, i + gap] for gap in range(1, n) for i in range(n - gap))
    for row, pair in enumerate(islice(pairs, npt - 1 - axes.size), start=2 * n + 1):
        points[row, pair] = first[pair]
    return points


def reuse(points: Array, known_x: Array, known_f: Array, rho: float) -> Array:
    """Swap known points into a stencil, nearest first. Returns the values; inf if still to pay."""
    values = np.full(len(points), np.inf)
    if known_f.size == 0:
        return values
    distance = np.linalg.norm(known_x - points[0], axis=1)
    near = np.argsort(distance, kind="stable")[: np.count_nonzero(distance <= REACH * rho)]
    if near.size and distance[near[0]] == 0.0:
        values[0] = known_f[near[0]]
    no_bound = np.full(points.shape[1], np.inf)
    model = Model(points, np.zeros(len(points)), 0, -no_bound, no_bound)
    for k in near[(distance[near] >= 0.1 * rho) & ~np.isnan(known_f[near])][: 20 * len(points)]:
        vacant = 1 + np.flatnonzero(values[1:] == np.inf)
        if vacant.size == 0:
            break
        model.step[: model.n] = known_x[k] - points[0]
        model.trial()
        gain = model.system.by_point[rows.LAGRANGE, vacant] ** 2
        t = int(vacant[gain.argmax()])
        if gain.max() >= LEAST_DENOMINATOR:
            try:
                model.replace(t, 0.0)
            except DegenerateError:
                break
            points[t], values[t] = known_x[k], known_f[k]
    return values


def find_finite(
    centre: Array, rho: float, lower: Array, upper: Array
) -> Generator[Array, float, tuple[Array, float] | None]:
    """Look for any point with a value, in boxes around the centre that grow to 10⁴ radii."""
    generator = np.random.Generator(np.random.PCG64(0))
    for reach in rho * np.geomspace(2.0, 1e4, 100 + 10 * centre.size):
        low, high = np.maximum(lower, centre - reach), np.minimum(upper, centre + reach)
        x = np.clip(low + (high - low) * generator.random(centre.size), lower, upper)
        f = yield x
        if not np.isnan(f):
            return x, f
    return None
