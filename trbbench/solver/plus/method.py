"""`variant="plus"` from start to end: approach a minimum, confirm it, and get below any noise."""

from ..powell.exits import Exit
from ..powell.first_set import Start
from ..powell.settings import Settings
from .approach.approach import approach
from .approach.first_set import begin
from .confirm.edges import look_beyond_walls
from .confirm.jacobian import measure_jacobian
from .confirm.responses import confirm
from .constraints.settling import settle_constrained
from .noise.averaging import average_out
from .starts.schedule import Schedule
from .starts.sprint import can_sprint, sprint
from .state import Belief, Search, Stage, Task, relay


def run_plus(
    settings: Settings, start: Start, belief: Belief, choose_radius: bool, task: Task
) -> Stage[Exit]:
    npt = settings.npt if settings.npt_given else None

    def local(search: Search) -> Stage[Exit]:
        hasty = isinstance(task.starts, str) and npt is None and can_sprint(search)
        first = sprint(search) if hasty else approach(search, npt, choose_radius)
        return relay(_stages(search, first, again=not hasty), search.history.evaluate)

    if isinstance(task.starts, int) and task.starts == 1:
        return local(begin(settings, start, belief, task))
    return Schedule(settings, start, belief, task, local).run()  # the same from many starts


def _stages(search: Search, first: Stage[bool], again: bool) -> Stage[Exit]:
    # 1. Approach: learn the units, and go downhill in as few evaluations as possible.
    has_values = yield from first
    if not has_values:
        return Exit.NO_FINITE_VALUE
    if not search.task.has_constraints:
        return (yield from _settle(search, again))

    # The other stages know only bounds, so they work in coordinates that make constraints bounds.
    ending = yield from settle_constrained(search, _settle)
    if search.task.loss:
        yield from measure_jacobian(search, vouched=ending is Exit.CONVERGED)
    return ending


def _settle(search: Search, again: bool = False) -> Stage[Exit]:
    at, gauge, bounds = search.at, search.gauge, search.at.box
    while True:
        # 2. Confirm: look for evidence that x is no minimum, and respond until there is none.
        ending = yield from confirm(search, again, _on_edge)
        if ending is not Exit.CONVERGED or gauge.noise.random:
            break
        # 3. An edge of failure that served as a bound may have lower ground behind it.
        found_lower = (yield from look_beyond_walls(at, gauge, bounds)) or search.catch_up()
        if not found_lower:
            break
    if ending is Exit.UNBOUNDED:
        return ending

    # 4. A fit's uncertainties need its Jacobian.
    if search.task.loss:
        yield from measure_jacobian(
            search, vouched=ending is Exit.CONVERGED and not gauge.noise.random
        )

    # 5. Random noise hides the rest of the way from single values, so average many.
    if gauge.noise.random:
        yield from average_out(search)
        return Exit.CONVERGED
    return Exit.STALLED if ending is Exit.CONVERGED and gauge.is_out_of_reach() else ending


def _on_edge(search: Search) -> Stage[Exit]:
    """The same method along an edge of failure, where each value costs a bisection."""
    return relay(_stages(search, approach(search), again=False), search.history.evaluate)
