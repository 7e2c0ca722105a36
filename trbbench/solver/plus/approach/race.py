"""The local model and descent take turns, by what each gains for an evaluation.

The model is the quicker where f is nearly a quadratic. Where it stalls, as when curvature jumps in
a narrow valley, descent takes over from a measured Hessian, for as long as it keeps ahead.
"""

import math

import numpy as np

from ...kernels.linalg import Array
from ..model.local_search import LocalSearch
from ..state import Search, Stage
from .descent import Descent
from .valleys import Path

LEG = 2  # times n + 2 evaluations: the model is judged after each such leg
LEGS = 150  # after which the point is examined, which renews the Hessian and the units
STALLED, STALLED_IN_VALLEY = 4, 1  # legs in a row without a smaller radius
NARROW = 0.02  # a valley's curvature along the path, over that along the axes
PATIENCE = 4  # if descent loses, the model gets so many times longer before its next trial
STINT = 6  # steps of descent, over which its gain is averaged
CONVERGING = 0.2  # of the stint before: a gain that shrinks so fast is not for want of skill
RHO = 0.2  # of descent's last step: the radius with which the model goes on
LEAST_N = 4  # with fewer variables, the model learns as fast as differences do


def race(search: Search, rho: float, delta: float, known: int) -> Stage[None]:
    """Go from x to a minimum, with the history from point number `known` on."""
    at, gauge, history = search.at, search.gauge, search.history
    local, path = LocalSearch(search, rho, delta, known), Path(search)
    stalled, patience, pace = 0, 1, 0.0
    for _ in range(LEGS):
        x, f, rho, rounds = at.x, at.f, local.radii.rho, history.rounds
        if gauge.has_run_away() or not (yield from local.run(LEG * (at.n + 2))):
            break
        pace = 0.5 * (pace + (f - at.f) / (history.rounds - rounds))
        stalled = stalled + 1 if local.radii.rho >= rho else 0
        may_descend = at.n >= LEAST_N and not (gauge.level() or search.task.has_vectors)
        if may_descend and stalled >= patience * _legs_allowed(local.hessian, at.step_to(x)):
            local.finish()
            descent_won = yield from _descend(search, pace)
            stalled, patience = 0, 1 if descent_won else PATIENCE * patience
            rho = min(RHO * at.length, 1.0)
            local, path = LocalSearch(search, rho, at.length, known), Path(search)
        else:
            local = yield from path.leap(local)
    local.finish()


def _legs_allowed(hessian: Array, way: Array) -> int:
    narrow = abs(way @ hessian @ way) < NARROW * (abs(hessian.diagonal()) @ way**2)
    return STALLED_IN_VALLEY if narrow else STALLED


def _descend(search: Search, pace: float) -> Stage[bool]:
    """Descend while that beats `pace`, a gain for each round. True if it did so on the whole."""
    at, gauge, history = search.at, search.gauge, search.history
    descent, start = Descent(at, gauge), (at.f, history.rounds)
    yield from descent.measure(pace * math.ceil(at.n / gauge.batch))
    before, ahead = np.inf, True
    while ahead:
        f, rounds = at.f, history.rounds
        if not (yield from descent.run(STINT)):
            break
        gain = f - at.f
        ahead = gain > pace * (history.rounds - rounds) or gain < CONVERGING * before
        before = gain
    return start[0] - at.f > pace * (history.rounds - start[1])
