"""Step 0: the first interpolation set, from new points and from those already paid for."""

from collections.abc import Generator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from ..kernels import system as rows
from ..kernels.box_qp import solve_box_qp
from ..kernels.linalg import Array
from ..kernels.short import clipped
from .inverse import DegenerateError
from .model import FirstSet, Model
from .settings import Settings

REACH = 10.0  # known points within this many radii may join the first set
LEAST_DENOMINATOR = 1e-2  # ... if they keep it this well poised


@dataclass(frozen=True)
class Start:
    """Where the iteration starts, and what is known there. `f` is inf until it is evaluated."""

    centre: Array
    f: float
    rho: float
    npt: int
    known_x: Array  # points with usable values, within the bounds or not
    known_f: Array
    delta: float = 0.0
    hessian: Array | None = None

    def moved(self, centre: Array, f: float, rho: float) -> "Start":
        """A start elsewhere that knows nothing else."""
        return Start(centre, f, rho, self.npt, self.known_x[:0], self.known_f[:0])


def stencil(centre: Array, rho: float, npt: int, lower: Array, upper: Array) -> Array:
    """The centre, one step along each axis, a second along each, then steps along two at once.

    The steps are +ρ and −ρ where they fit, and otherwise ρ and 2ρ away from the near bound. So the
    centre never has to move, provided that the box is at least 2ρ wide.
    """
    n = centre.size
    above, below = upper - centre, centre - lower
    sign = np.where((above >= 0.5 * rho) & ((above >= 0.999 * rho) | (above >= below)), 1.0, -1.0)
    behind = np.where(sign > 0.0, below, above)
    first = clipped(centre + sign * rho, lower, upper)
    second = clipped(centre + sign * np.where(behind >= 0.5 * rho, -rho, 2.0 * rho), lower, upper)

    points = np.tile(centre, (npt, 1))
    axes = np.arange(min(npt - 1, 2 * n))
    points[1 + axes, axes % n] = np.concatenate([first, second])[axes]
    pairs = ([i, i + gap] for gap in range(1, n) for i in range(n - gap))
    for row, pair in enumerate(islice(pairs, npt - 1 - axes.size), start=2 * n + 1):
        points[row, pair] = first[pair]
    return points


def powell_set(start: Start, lower: Array, upper: Array) -> tuple[Array, Array]:
    """A stencil with known points swapped in, nearest first, and its values: inf if unpaid."""
    rho, known_x, known_f = start.rho, start.known_x, start.known_f
    points = stencil(start.centre, rho, start.npt, lower, upper)
    values = np.full(len(points), np.inf)
    values[0] = start.f
    distance = np.linalg.norm(known_x - start.centre, axis=1)
    near = np.flatnonzero((0.1 * rho <= distance) & (distance <= REACH * rho))
    if near.size == 0:
        return points, values
    no_bound = np.full(points.shape[1], np.inf)
    model = Model(FirstSet(points, np.zeros(len(points)), 0, -no_bound, no_bound), solve_box_qp)
    for k in near[np.argsort(distance[near], kind="stable")][: 20 * len(points)]:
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
    return points, values


def first_start(settings: Settings, known_x: Array, known_f: Array, choose_radius: bool) -> Start:
    """Start from the best known point in the box, or else from x0."""
    rho = settings.rho_beg
    known_x, known_f = known_x[~np.isnan(known_f)], known_f[~np.isnan(known_f)]
    inside = ((settings.low <= known_x) & (known_x <= settings.high)).all(axis=1)
    if not inside.any():
        return Start(settings.start, np.inf, rho, settings.npt, known_x, known_f)
    best = np.where(inside, known_f, np.inf).argmin()
    centre = known_x[best]
    distance = np.sort(np.linalg.norm(known_x - centre, axis=1))
    if choose_radius and distance.size > 2 * centre.size:
        # The nearest points tell at what radius an earlier run stopped.
        rho = min(rho, max(float(distance[2 * centre.size]), 100.0 * settings.rho_end))
    return Start(centre, float(known_f[best]), rho, settings.npt, known_x, known_f)


def find_finite(
    centre: Array, rho: float | Array, lower: Array, upper: Array
) -> Generator[Array, float, tuple[Array, float] | None]:
    """Look for any point with a value, in boxes around the centre that grow to 10⁴ radii."""
    generator = np.random.Generator(np.random.PCG64(0))
    for factor in np.geomspace(2.0, 1e4, 100 + 10 * centre.size):
        reach = rho * factor
        low, high = np.maximum(lower, centre - reach), np.minimum(upper, centre + reach)
        x = np.clip(low + (high - low) * generator.random(centre.size), lower, upper)
        f = yield x
        if not np.isnan(f):
            return x, f
    return None
