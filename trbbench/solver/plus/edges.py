"""Minimise along the edge of a region where f fails.

An edge that is square to an axis becomes a bound. On any other, one variable is spent on staying
on the edge, by bisection, which leaves a problem in the others that has no such edge.
"""

import math
from collections.abc import Callable

import numpy as np

from ..kernels.linalg import Array
from ..powell.exits import Exit
from .belief import Belief
from .edge_finding import SQUARE, Edge
from .noise import Noise
from .state import Stage, State

Solve = Callable[[State], Stage[Exit]]


def follow_edge(s: State, solve: Solve) -> Stage[bool]:
    """Returns whether the point reached is a minimum on an oblique edge."""
    box = s.box
    for edge in (yield from _suspects(s)):
        if not (yield from edge.locate()):
            continue
        if not (yield from edge.is_square()):
            return s.box is box and not s.noise.random and (yield from _slide(s, edge, solve))
        s.box = s.box.copy()
        s.box[int(edge.sign > 0.0), edge.k] = edge.found[0][edge.k]
    return False


def look_beyond_walls(s: State, bounds: Array) -> Stage[bool]:
    """Edges that became bounds may end, or be thin. True if a lower point lies beyond one."""
    walls, s.box = s.box, bounds
    for side, k in np.argwhere((walls != bounds) & (abs(walls - s.x) <= SQUARE * s.unit)):
        if (yield from _look_beyond(s, k, 2.0 * side - 1.0)):
            return True
    s.box = walls
    return False


def _suspects(s: State) -> Stage[list[Edge]]:
    """The axes along which f fails nearby, the one that falls most steeply first."""
    axes = np.vstack([np.eye(s.n), -np.eye(s.n)])
    for reach in np.array([10.0, 1e3]) * max(min(s.length, 1e-2), 1e-4):
        values = (yield s.points(reach * axes)).reshape(2, s.n)
        if np.isnan(values).any():
            break
    behind = np.nan_to_num(values[::-1], nan=-np.inf)
    failing = sorted(map(tuple, np.argwhere(np.isnan(values))), key=lambda at: -behind[at])
    return [Edge(s, k, 1.0 - 2.0 * side, reach) for side, k in failing]


def _slide(s: State, edge: Edge, solve: Solve) -> Stage[bool]:
    rest = edge.others
    belief = Belief(Noise(None, repeats=True))  # though a second bisection ends a little elsewhere
    inner = State(s.x[rest], math.inf, s.box[:, rest], s.unit[rest], s.rho_end, belief)
    steps, values = solve(inner), None
    while True:
        try:
            y = steps.send(values)
        except StopIteration as stop:
            ending = stop.value
            break
        found = []
        for point in np.atleast_2d(y):
            found.append((yield from edge.value(point)))
        values = found[0] if y.ndim == 1 else np.array(found)
    s.move(*edge.best)
    s.hessian = None
    back = s.point(-edge.sign * 1e-4 * np.eye(1, s.n, edge.k)[0])
    if (f := (yield back)) < s.f - s.blur():  # the minimum has left the edge
        s.move(back, f)
        return False
    return ending is Exit.CONVERGED and not (yield from _look_beyond(s, edge.k, edge.sign))


def _look_beyond(s: State, k: int, sign: float) -> Stage[bool]:
    for distance in (1e-4, 0.25, 1.0, 2.0, 4.0, 8.0, 16.0):
        f = yield (x := s.point(sign * distance * np.eye(1, s.n, k)[0]))
        if f < s.f - s.negligible():
            s.move(x, f)
            s.hessian = None
            return True
        if not math.isnan(f) or x[k] in s.box[:, k]:
            break
    return False
