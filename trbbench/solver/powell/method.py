"""The reverse-communication core: sample a set, iterate, and start again if the set degenerates."""

from collections.abc import Callable, Generator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..kernels.linalg import Array
from .exits import Exit
from .failures import stand_in
from .first_set import Start, find_finite
from .inverse import DegenerateError
from .iteration import iterate
from .model import FirstSet
from .radii import Radii, resolution
from .rules import Rules

# Yields one point and is sent its value, or yields a matrix of points and is sent their values.
# Points are in the solver's own coordinates, and NaN stands for every kind of failure.
Core = Generator[Array, Any, tuple[Exit, Start]]


class Method(NamedTuple):
    """How the first set is chosen, and by which model and rules the iteration runs."""

    first_set: Callable[[Start, Array, Array], tuple[Array, Array]]
    rules: Callable[[FirstSet, Radii], Rules]


def run(
    method: Method, start: Start, box: Array, rho_end: float, patience: float
) -> Generator[Array, Any, tuple[Exit, Start, int]]:
    """Returns why it ended, a start at the best point modelled, and the number of failures.

    After more than `patience` failures it gives up with the status RUNNING.
    """
    lower, upper = box
    failures = 0
    widest = float((0.5 * upper - 0.5 * lower).min())
    start = replace(start, rho=min(max(start.rho, 1e3 * resolution(start.centre)), widest))
    while start.rho >= resolution(start.centre):
        points, values = method.first_set(start, lower, upper)
        unpaid = values == np.inf
        if unpaid.any():
            values[unpaid] = yield points[unpaid]
        usable = ((lower <= points) & (points <= upper)).all(axis=1) & ~np.isnan(values)
        if not usable.any():
            found = yield from find_finite(start.centre, start.rho, lower, upper)
            if found is None:
                return Exit.NO_FINITE_VALUE, start, failures
            start = start.moved(*found, start.rho)
            continue

        best = int(np.where(usable, values, np.inf).argmin())
        failures += int(np.isnan(values).sum())
        values[np.isnan(values)] = stand_in(values[values >= values[best]])
        first = FirstSet(points, values, best, lower, upper, start.hessian)
        radii = Radii(start.rho, max(start.rho, start.delta), rho_end)
        start, rules = start.moved(points[best].copy(), float(values[best]), start.rho), None
        try:
            rules = method.rules(first, radii)
            ending = yield from iterate(rules, patience)
            end = start.moved(rules.model.x_best, rules.model.f_best, radii.rho)
            return ending, end, failures + rules.failures
        except DegenerateError:
            if rules is not None and rules.model.f_best < start.f:
                start = start.moved(rules.model.x_best, rules.model.f_best, radii.rho)
            elif radii.rho > rho_end:
                start = replace(start, rho=max(0.1 * radii.rho, rho_end))
            else:
                break
    return Exit.STALLED, start, failures
