"""The residuals' Jacobian at the answer, with its error, from which uncertainties follow."""

import numpy as np

from ...kernels.linalg import Array
from ..state import Position, Search, Stage
from ..state.position import ROUNDING
from ..steps.differences import conjugate_frame, solve

PROBE, LONGEST = 1e-4, 1e-3  # in units: a typical probe and the longest, for exact residuals
ABOVE_NOISE, LONGEST_IN_NOISE = 1e3, 0.3  # the rise of f in noise levels, and again the longest
GOOD = 0.01  # the relative error, in any direction, of a Jacobian that needs no second try
FACTOR, TRIES = 15.0, 5  # probes shrink by this while that helps, and else grow: f may be rough
NODES = np.array([[1.0, -1.0, 2.0], [1.0, 2.0, 3.0]])  # on both sides, or on one
# Weights of the three differences for the slope of the cubic through them, and of the parabola.
CUBIC = np.array([[1.0, -1 / 3, -1 / 6], [3.0, -1.5, 1 / 3]])
PARABOLA = np.array([[0.5, -0.5, 0.0], [2.0, -0.5, 0.0]])


def measure_jacobian(search: Search, vouched: bool) -> Stage[None]:
    """Along the Hessian's principal directions, so that the others do not drown a weak one."""
    at, gauge, history, belief, task = search
    belief.settled = vouched  # should the budget end now, a confirmed minimum still stands
    if history.row(at.x) is None:
        yield at.x
    if (centre := history.row(at.x)) is None:
        return
    own, noise = slice(1, 1 + task.outputs.residuals), gauge.level()
    rise = max(PROBE**2 * gauge.stiffness(), ABOVE_NOISE * noise, 1e-300)
    trials = conjugate_frame(at, rise, LONGEST_IN_NOISE if noise else LONGEST)[0]
    frame, quality = trials.copy(), np.full(at.n, np.inf)
    slopes, errors = np.zeros((2, at.n, centre[own].size))
    todo, factors = np.arange(at.n), np.full(at.n, 1.0 / FACTOR)
    for _ in range(TRIES):
        plans = [_plan(at, trials[k]) for k in todo]
        points = at.points(np.vstack([np.outer(NODES[kind], step) for step, kind in plans]))
        yield points
        for k, (step, kind), three in zip(todo, plans, points.reshape(-1, 3, at.n), strict=True):
            rows = [row[own] - centre[own] for row in map(history.row, three) if row is not None]
            if len(rows) < len(three):  # f fails there
                trials[k] /= -FACTOR
                continue
            slope, error = CUBIC[kind] @ rows, (CUBIC - PARABOLA)[kind] @ rows
            doubt = np.fmin(np.sqrt(error.dot(error) / slope.dot(slope)), 1.0)
            if doubt < quality[k]:
                frame[k], slopes[k], errors[k], quality[k] = step, slope, error, doubt
                trials[k] *= factors[k]
            elif factors[k] < 1.0:  # shorter was no better
                trials[k], factors[k] = frame[k] * FACTOR, FACTOR
            else:  # nor was longer
                trials[k] = 0.0
        lengths = abs(trials).max(axis=1)
        todo = np.flatnonzero(_doubtful(slopes, errors) & (lengths > 0.0) & (lengths < 1.0))
        if not todo.size:
            break
    if np.isfinite(quality).all():
        inverse = solve(frame, np.eye(at.n)) / at.unit[:, None]
        belief.jacobian = (inverse @ slopes).T
        # A probe that changes nothing shows no error, yet rounding may have hidden that much.
        rounding = ROUNDING * np.linalg.norm(belief.jacobian * at.x) * np.eye(at.n)
        belief.jacobian_error = inverse @ (errors @ errors.T + rounding**2) @ inverse.T


def _doubtful(slopes: Array, errors: Array) -> Array:
    """Whether each slope's error is large beside that part of it which the others lack."""
    sizes = np.maximum(np.linalg.norm(slopes, axis=1), 1e-300)
    effects, axes = np.linalg.eigh((slopes / sizes[:, None]) @ (slopes / sizes[:, None]).T)
    own = sizes / np.sqrt(axes**2 @ (1.0 / np.maximum(effects, 1e-16)))
    return ~(np.linalg.norm(errors, axis=1) < GOOD * own)


def _plan(at: Position, step: Array) -> tuple[Array, int]:
    """A step like this one whose probes are all allowed, and which nodes they have."""
    if at.contains(at.x + np.outer(NODES[0], step) * at.unit).all():
        return step, 0
    ways = [at.step_to(at.point(3.0 * way)) / 3.0 for way in (step, -step)]
    return max(ways, key=lambda way: abs(way @ step)), 1
