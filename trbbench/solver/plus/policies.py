"""`variant="plus"` from start to end: approach a minimum, confirm it, and get below any noise."""

from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from ..powell.exits import Exit
from ..powell.first_set import Start
from ..powell.settings import Settings
from .approach import Approach
from .averaging import average_out
from .belief import Belief
from .edges import look_beyond_walls
from .finish import finish, start_again
from .observing import observed
from .opening import guess_units
from .state import Stage, State
from .wide_look import may_be_a_dimple, second_starts

SECOND_STARTS = 3
RUNAWAY = 1e25  # in first units


@dataclass(frozen=True)
class Policies:
    """The defaults are the method. Other values exist for the ablation in benchmarks/."""

    approach: Approach = field(default_factory=Approach)
    confirm: bool = True


def run_plus(
    policies: Policies, settings: Settings, start: Start, belief: Belief, choose_radius: bool
) -> Stage[Exit]:
    box, known = np.array([settings.low, settings.high]), start.known_x
    unit = np.full(start.centre.size, settings.rho_beg)
    if settings.own_units:
        spread = np.subtract(*np.quantile(known, [0.75, 0.25], axis=0)) if len(known) else 0.0
        unit = guess_units(np.maximum(abs(start.centre), spread), box)
    rho_end = None if settings.own_tolerance else settings.rho_end
    s = State(start.centre, start.f, box, unit, rho_end, belief)
    s.xs, s.fs = list(start.known_x), start.known_f.tolist()
    npt = settings.npt if settings.npt_given else None
    return observed(s, _stages(policies, s, policies.approach.run(s, npt, choose_radius)))


def _solve_on_edge(policies: Policies, s: State) -> Stage[Exit]:
    once = replace(policies.approach, second_starts=False)  # each value there costs a bisection
    return observed(s, _stages(replace(policies, approach=once), s, once.run(s)))


def _stages(policies: Policies, s: State, approach: Stage[bool]) -> Stage[Exit]:
    origin, bounds, unit = s.x, s.box, s.unit.copy()
    far, on_edge = abs(s.x) + RUNAWAY * unit, partial(_solve_on_edge, policies)
    if not (yield from approach):
        return Exit.NO_FINITE_VALUE
    ending = (
        (yield from finish(s, far, policies.approach, on_edge))
        if policies.confirm
        else Exit.CONVERGED
    )
    again = policies.approach.starts_again(s)
    chances = SECOND_STARTS if again else 0
    while ending is Exit.CONVERGED and policies.confirm and not s.noise.random:
        lower = yield from look_beyond_walls(s, bounds)
        for x in [] if lower else second_starts(s, origin)[:chances]:
            first = unit if x is origin else np.minimum(unit, guess_units(x, s.box))
            chances -= 1
            if lower := (yield from start_again(policies.approach, s, x, first)):
                break
        if again and not lower and (yield from may_be_a_dimple(s)):
            lower = yield from start_again(policies.approach, s, s.x, s.unit)
        if not (lower or s.catch_up()):
            break
        ending = yield from finish(s, far, policies.approach, on_edge)
    if s.noise.random and ending is not Exit.UNBOUNDED:
        yield from average_out(s)
        return Exit.CONVERGED
    if ending is Exit.CONVERGED and s.rho_end and s.rho_end < 1e-15 * abs(s.x).max():
        return Exit.STALLED
    return ending
