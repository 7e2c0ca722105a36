"""`variant="plus"` from start to end: approach a minimum, confirm it, and get below any noise."""

from dataclasses import replace
from functools import partial

from ..powell.exits import Exit
from ..powell.first_set import Start
from ..powell.settings import Settings
from .approach.first_set import begin
from .confirm.responses import confirm
from .confirm.second_starts import SecondStarts
from .noise.averaging import average_out
from .policies import Policies
from .state import Belief, Search, Stage, relay
from .state.position import ROUNDING
from .state.task import Task

RUNAWAY = 1e25  # in first units: a variable that gets so far shows that f is unbounded


def run_plus(
    policies: Policies,
    settings: Settings,
    start: Start,
    belief: Belief,
    choose_radius: bool,
    task: Task | None = None,
) -> Stage[Exit]:
    search, npt = begin(settings, start, belief), settings.npt if settings.npt_given else None
    return relay(_stages(policies, search, npt, choose_radius), search.history.evaluate)


def _stages(
    policies: Policies, search: Search, npt: int | None = None, choose_radius: bool = True
) -> Stage[Exit]:
    at, gauge, approach = search.at, search.gauge, policies.approach
    far, on_edge = abs(at.x) + RUNAWAY * at.unit, partial(_on_edge, policies)
    second_starts = SecondStarts(search, approach)

    # 1. Approach: learn the units, and go downhill in as few evaluations as possible.
    has_values = yield from approach.run(search, npt, choose_radius)
    if not has_values:
        return Exit.NO_FINITE_VALUE

    # 2. Confirm: look for evidence that x is no minimum, and respond to it until there is none.
    ending = Exit.CONVERGED
    while policies.confirm:
        ending = yield from confirm(search, approach, far, on_edge)
        if ending is not Exit.CONVERGED or gauge.noise.random:
            break
        # 3. A true minimum may still be a poor one: at a wall, on a plateau, or in a small dip.
        found_lower = (yield from second_starts.run()) or search.catch_up()
        if not found_lower:
            break

    # 4. Random noise hides the rest of the way from single values, so average many.
    if gauge.noise.random and ending is not Exit.UNBOUNDED:
        yield from average_out(search)
        return Exit.CONVERGED

    out_of_reach = gauge.rho_end is not None and gauge.rho_end < ROUNDING * abs(at.x).max()
    return Exit.STALLED if ending is Exit.CONVERGED and out_of_reach else ending


def _on_edge(policies: Policies, search: Search) -> Stage[Exit]:
    """The same method along an edge of failure, where each value costs a bisection."""
    once = replace(policies, approach=replace(policies.approach, second_starts=False))
    return relay(_stages(once, search), search.history.evaluate)
