"""The reverse-communication core: start, iterate, and start again if the set degenerates."""

from collections.abc import Generator
from typing import Any

import numpy as np

from .exits import Exit
from .factor import DegenerateError
from .failures import stand_in
from .iteration import iterate, resolution
from .kernels.linalg import Array
from .radii import Radii
from .setup import Setup
from .start import find_finite, reuse, stencil
from .variants import VARIANTS

# Yields one point and is sent its value, or yields a matrix of points and is sent their values.
# Points are in the solver's own coordinates, and NaN stands for every kind of failure.
Core = Generator[Array, Any, Exit]


def search(setup: Setup, known_x: Array, known_f: Array, choose_radius: bool) -> Core:
    """Minimise from the best known point in the box, or else from the start."""
    lower, upper, centre = setup.space.low, setup.space.high, setup.space.start
    if centre.size == 0:  # every variable is fixed
        if known_f.size == 0:
            yield centre
        return Exit.CONVERGED
    usable = ((lower <= known_x) & (known_x <= upper)).all(axis=1) & ~np.isnan(known_f)
    rho = setup.rho_beg
    if usable.any():
        centre = known_x[usable][known_f[usable].argmin()]
        if choose_radius:
            rho = _radius_of_known(setup, centre, known_x)
    rho = min(max(rho, 1e3 * resolution(centre)), 0.5 * float((upper - lower).min()))

    while rho >= resolution(centre):
        points = stencil(centre, rho, setup.npt, lower, upper)
        values = reuse(points, known_x, known_f, rho)
        unpaid = values == np.inf
        if unpaid.any():
            values[unpaid] = yield points[unpaid]
        inside = ((lower <= points) & (points <= upper)).all(axis=1) & ~np.isnan(values)
        if not inside.any():
            found = yield from find_finite(centre, rho, lower, upper)
            if found is None:
                return Exit.NO_FINITE_VALUE
            centre, f = found
        else:
            best = int(np.where(inside, values, np.inf).argmin())
            centre, f = points[best], values[best]
            values[np.isnan(values)] = stand_in(values[~(values < f)])
            radii, rules = Radii(rho, rho, min(rho, setup.rho_end)), None
            try:
                rules = VARIANTS[setup.options.variant](points, values, best, lower, upper, radii)
                return (yield from iterate(rules))
            except DegenerateError:
                if rules is not None and rules.model.f_best < f:
                    centre, f, rho = rules.model.x_best, rules.model.f_best, radii.rho
                else:
                    rho = 0.1 * radii.rho
                    if rho < 0.1 * setup.rho_end:
                        break
        known_x, known_f = centre[None], np.array([f])
    return Exit.STALLED


def _radius_of_known(setup: Setup, centre: Array, known_x: Array) -> float:
    """The radius at which an earlier run seems to have stopped: that of its nearest points."""
    distance = np.sort(np.linalg.norm(known_x - centre, axis=1))
    if distance.size <= 2 * centre.size:
        return setup.rho_beg
    return min(setup.rho_beg, max(float(distance[2 * centre.size]), 100.0 * setup.rho_end))
