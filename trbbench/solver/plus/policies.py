"""`variant="plus"` from start to end: approach a minimum, confirm it, and get below any noise."""

import math
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from ..kernels.linalg import Array
from ..powell.exits import Exit
from ..powell.first_set import Start
from ..powell.settings import Settings
from .approach import Approach
from .averaging import average_out
from .belief import Belief
from .confirm import Finding, examine
from .descent import descend
from .edges import follow_edge, look_beyond_walls
from .kinks import descend_on_kinks
from .observing import observed
from .opening import guess_units
from .state import Stage, State
from .valleys import model_locally
from .wide_look import may_be_a_dimple, second_starts

ATTEMPTS = 3  # in a row without gain, before the solver admits that it cannot vouch for x
SECOND_STARTS = 3
CAUTION = 0.3  # the units of a second start, over those of the first
RUNAWAY = 1e25  # in first units
NUDGE = 1e-3  # in units: after a step this short, x is examined again at once


@dataclass(frozen=True)
class Policies:
    """The defaults are the method. Other values exist for the ablation in benchmarks/."""

    approach: Approach = field(default_factory=Approach)
    confirm: bool = True
    second_starts: bool = True

    def starts_again(self, s: State) -> bool:
        return self.second_starts and s.n <= self.approach.small_n


def run_plus(
    policies: Policies, settings: Settings, start: Start, belief: Belief, choose_radius: bool
) -> Stage[Exit]:
    box, unit = (
        np.array([settings.low, settings.high]),
        np.full(start.centre.size, settings.rho_beg),
    )
    if settings.own_units:
        spread = (
            np.subtract(*np.quantile(start.known_x, [0.75, 0.25], 0)) if start.known_f.size else 0
        )
        unit = guess_units(np.maximum(abs(start.centre), spread), box)
    rho_end = None if settings.own_tolerance else settings.rho_end
    s = State(start.centre, start.f, box, unit, rho_end, belief)
    s.xs, s.fs = list(start.known_x), start.known_f.tolist()
    npt = settings.npt if settings.npt_given else None
    return observed(s, _stages(policies, s, policies.approach.run(s, npt, choose_radius)))


def _solve_on_edge(policies: Policies, s: State) -> Stage[Exit]:
    return observed(s, _stages(replace(policies, second_starts=False), s, policies.approach.run(s)))


def _stages(policies: Policies, s: State, approach: Stage[bool]) -> Stage[Exit]:
    origin, bounds, unit = s.x, s.box, s.unit.copy()
    far = abs(s.x) + RUNAWAY * unit
    if not (yield from approach):
        return Exit.NO_FINITE_VALUE
    ending = (yield from _finish(policies, s, far)) if policies.confirm else Exit.CONVERGED
    again = policies.starts_again(s)
    chances = SECOND_STARTS if again else 0
    while ending is Exit.CONVERGED and policies.confirm and not s.noise.random:
        lower = yield from look_beyond_walls(s, bounds)
        for x in [] if lower else second_starts(s, origin)[:chances]:
            first = unit if x is origin else np.minimum(unit, guess_units(x, s.box))
            chances -= 1
            if lower := (yield from _start_again(policies.approach, s, x, first)):
                break
        if again and not lower and (yield from may_be_a_dimple(s)):
            lower = yield from _start_again(policies.approach, s, s.x, s.unit)
        if not lower:
            break
        ending = yield from _finish(policies, s, far)
    if s.noise.random and ending is not Exit.UNBOUNDED:
        yield from average_out(s)
        return Exit.CONVERGED
    if ending is Exit.CONVERGED and s.rho_end and s.rho_end < 1e-15 * abs(s.x).max():
        return Exit.STALLED
    return ending


def _finish(policies: Policies, s: State, far: Array) -> Stage[Exit]:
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
                by_model = yield from _go_on(policies.approach, s, by_model, f - s.f)
        elif finding is Finding.EDGE:
            vouched = yield from _at_an_edge(policies, s)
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


def _at_an_edge(policies: Policies, s: State) -> Stage[bool]:
    """Longer steps may pass a jump at far less cost than following it."""
    jump = s.ceiling < math.inf and policies.starts_again(s)
    vouched = False
    if not (jump and (yield from _start_again(policies.approach, s, s.x, s.unit))):
        vouched = yield from follow_edge(s, partial(_solve_on_edge, policies))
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


def _start_again(approach: Approach, s: State, x: Array, unit: Array) -> Stage[bool]:
    """Approach from x, with shorter steps and no long line search. True if that led lower."""
    other = s.restarted(x, CAUTION * unit)
    steps = replace(approach, descent_n=math.inf).run(other, known=len(s.fs))
    goal, values = s.f - max(1e-6 * min(abs(s.f), s.span()), s.negligible()), None
    s.belief.settled = True  # should the budget end now, the first minimum still stands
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
