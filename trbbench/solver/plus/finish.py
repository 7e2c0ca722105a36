"""Act on the evidence against a point, until there is none or it leads nowhere."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ..kernels.linalg import Array
from ..powell.exits import Exit
from .approach import Approach
from .confirm import Finding, examine
from .descent import descend
from .edges import Solve, follow_edge
from .kinks import descend_on_kinks
from .state import Stage, State
from .valleys import model_locally

ATTEMPTS = 3  # in a row without gain, before the solver admits that it cannot vouch for x
NUDGE = 1e-3  # in units: after a step this short, x is examined again at once
CAUTION = 0.3  # the units of a second start, over those of the first


def finish(s: State, far: Array, approach: Approach, on_edge: Solve) -> Stage[Exit]:
    """Examine x, act on what that shows, and again, until x is vouched for or nothing is gained."""
    in_vain, nudged, by_model, fineness = 0, False, True, 1.0
    while in_vain < ATTEMPTS:
        if (abs(s.x) > far).any():
            return Exit.UNBOUNDED
        x, f, blur, box = s.x, s.f, s.blur(), s.box
        finding = yield from examine(s, fineness)
        vouched = finding is Finding.MINIMUM
        kinked = finding is Finding.KINK or (finding is Finding.UNEXPLAINED and in_vain)
        if finding is Finding.UNEXPLAINED:
            fineness = 1e-3
        if finding is Finding.PROGRESS and s.x is not x:
            nudged = s.length < NUDGE and not nudged
            if not nudged:
                by_model = yield from _go_on(approach, s, by_model, f - s.f)
        elif finding is Finding.EDGE:
            vouched = yield from _at_an_edge(s, approach, on_edge)
        elif kinked and not s.noise.random:
            offset = NUDGE * 30.0**in_vain
            vouched = yield from descend_on_kinks(s, offset, seen=finding is Finding.KINK)
        if not s.catch_up() and vouched:
            return Exit.CONVERGED
        if f - s.f > s.negligible():
            in_vain = 0
        elif s.blur() < 2.0 * blur and s.box is box:  # more noise, or a wall, is news too
            in_vain += 1
    return Exit.UNCONFIRMED


def _at_an_edge(s: State, approach: Approach, on_edge: Solve) -> Stage[bool]:
    """Longer steps may pass a jump at far less cost than following it."""
    jump = s.ceiling < math.inf and approach.starts_again(s)
    vouched = False
    if not (jump and (yield from start_again(approach, s, s.x, s.unit, vouched=False))):
        vouched = yield from follow_edge(s, on_edge)
    s.ceiling = math.inf
    return vouched


def _go_on(approach: Approach, s: State, by_model: bool, gain: float) -> Stage[bool]:
    """Follow up a step that gained `gain`. Returns whether the local model is next in turn."""
    if not (by_model and s.n <= approach.small_n) or s.noise.level(s.f):
        yield from descend(s, rounds=20 + 2 * s.n, conjugate=True)
        return True
    f = s.f
    yield from model_locally(s, approach.fit, min(0.1 * s.length, 1.0), s.length, len(s.fs))
    return f - s.f > gain


def start_again(
    approach: Approach, s: State, x: Array, unit: Array, vouched: bool = True
) -> Stage[bool]:
    """Approach from x, with shorter steps and no long line search. True if that led lower."""
    other = s.restarted(x, CAUTION * unit)
    steps = replace(approach, descent_n=math.inf).run(other, known=len(s.fs))
    goal, values = s.f - max(1e-6 * min(abs(s.f), s.span()), s.negligible()), None
    s.belief.settled = vouched  # should the budget end now, a confirmed minimum still stands
    with suppress(StopIteration):
        while True:
            values = yield steps.send(values)
            s.belief.settled &= not np.any(values < goal)
    s.belief.settled = False
    if not other.f < goal:
        return False
    s.x, s.f, s.unit, s.hessian = other.x, other.f, other.unit, other.hessian
    s.rescale(np.full(s.n, 1.0 / CAUTION))
    return True
