"""Minimise along the edge of a region where f fails.

An edge that is square to an axis becomes a bound. On any other, one variable is spent on staying
on the edge, by bisection, which leaves a problem in the others that has no such edge.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ...kernels.linalg import Array
from ...powell.exits import Exit
from ...powell.walls import look_beyond
from ..state import Belief, Gauge, Noise, Position, Search, Stage, relay
from ..state.search import CLEARLY
from ..state.task import Task
from .edge_finding import SQUARE, Edge

Solve = Callable[[Search], Stage[Exit]]
NUDGE = 1e-4  # in units: a step that clears the edge's own uncertainty
REACHES = np.array([10.0, 1e3])  # in last steps: where to look for an edge, near and then far
PASSING = (NUDGE, 0.25, 1.0, 2.0, 4.0, 8.0, 16.0)  # in units: where a failing strip may end


def follow_edge(search: Search, solve: Solve) -> Stage[bool]:
    """Returns whether the point reached is a minimum on an oblique edge."""
    at, gauge, box = search.at, search.gauge, search.at.box
    for edge in (yield from _suspects(at, gauge)):
        if not (yield from edge.locate()):
            continue
        if not (yield from edge.is_square()):
            return (
                at.box is box
                and not gauge.noise.random
                and (yield from _slide(at, gauge, edge, solve))
            )
        at.box = at.box.copy()
        at.box[int(edge.sign > 0.0), edge.k] = edge.found[0][edge.k]
    return False


def look_beyond_walls(at: Position, gauge: Gauge, bounds: Array) -> Stage[bool]:
    """Edges that became bounds may end, or be thin. True if a lower point lies beyond one."""
    walls, at.box = at.box, bounds
    for side, k in np.argwhere((walls != bounds) & (abs(walls - at.x) <= SQUARE * at.unit)):
        if (yield from _pass(at, gauge, k, 2.0 * side - 1.0)):
            return True
    at.box = walls
    return False


def _suspects(at: Position, gauge: Gauge) -> Stage[list[Edge]]:
    """The axes along which f fails nearby, the one that falls most steeply first."""
    axes = np.vstack([np.eye(at.n), -np.eye(at.n)])
    for reach in REACHES * max(min(at.length, SQUARE), NUDGE):
        values = (yield at.points(reach * axes)).reshape(2, at.n)
        if np.isnan(values).any():
            break
    behind = np.nan_to_num(values[::-1], nan=-np.inf)
    failing = sorted(map(tuple, np.argwhere(np.isnan(values))), key=lambda at: -behind[at])
    return [Edge(at, gauge, k, 1.0 - 2.0 * side, reach) for side, k in failing]


def _slide(at: Position, gauge: Gauge, edge: Edge, solve: Solve) -> Stage[bool]:
    def on_edge(request: Array) -> Stage[Any]:
        found = []
        for y in np.atleast_2d(request):
            found.append((yield from edge.value(y)))
        return found[0] if request.ndim == 1 else np.array(found)

    rest = edge.others
    belief = Belief(Noise(None, repeats=True))  # though a second bisection ends a little elsewhere
    inner = Position(at.x[rest], math.inf, at.box[:, rest], at.unit[rest])
    ending = yield from relay(solve(Search.begin(inner, gauge.rho_end, belief, Task())), on_edge)
    at.move(*edge.best)
    at.hessian = None
    back = at.point(-edge.sign * NUDGE * at.axis(edge.k))
    if (f := (yield back)) < at.f + CLEARLY * gauge.negligible():  # the edge does not hold x
        at.move(back, f)
        return False
    return ending is Exit.CONVERGED and not (yield from _pass(at, gauge, edge.k, edge.sign))


def _pass(at: Position, gauge: Gauge, k: int, sign: float) -> Stage[bool]:
    """Move to a lower point beyond the edge, if one is found along axis k."""
    points = (at.point(sign * distance * at.axis(k)) for distance in PASSING)
    found = yield from look_beyond(points, k, at.box[int(sign > 0.0), k], at.f - gauge.negligible())
    if found:
        at.move(*found)
        at.hessian = None
    return found is not None
