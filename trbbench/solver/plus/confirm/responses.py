"""Act on the evidence against a point, until there is none or it leads nowhere."""

import math

from ...powell.exits import Exit
from ..approach.approach import approach, can_model
from ..approach.descent import Descent
from ..approach.race import race
from ..state import Gauge, Position, Search, Stage
from .edges import Solve, follow_edge
from .examine import examine
from .findings import Finding
from .flats import look_for_steps
from .kinks import descend_on_kinks

ATTEMPTS = 3  # in a row without gain, before the solver admits that it cannot vouch for x
ASIDE, WIDER = 1e-3, 30.0  # in units: the first attempt at a kink starts so far off; its growth
WIDE = 3.0  # on flat steps, each new start takes steps that are so much longer
FINER = 1e-3  # of the probes' rise, once a promise was broken for no visible reason
STEPS = 20  # of descent, and two for each variable, before x is examined again
RHO = 0.1  # of the last step: the first radius with which the local model goes on


def confirm(search: Search, again: bool, on_edge: Solve) -> Stage[Exit]:
    """Examine x, act on what that shows, and again, until x is vouched for or nothing is gained.

    `again` allows new starts on flat steps.
    """
    at, gauge = search.at, search.gauge
    in_vain, by_model, fineness, finding = 0, True, 1.0, None
    while in_vain < ATTEMPTS:
        if gauge.has_run_away():
            return Exit.UNBOUNDED
        x, f, blur, box = at.x, at.f, gauge.blur(), at.box
        on_a_step = finding is Finding.STEPS and in_vain  # and still on the same one
        finding = yield from examine(search, fineness)
        if on_a_step and finding is Finding.MINIMUM:
            finding = Finding.STEPS
        vouched = finding is Finding.MINIMUM
        kinked = finding is Finding.KINK or (finding is Finding.UNEXPLAINED and in_vain)
        if finding is Finding.UNEXPLAINED or (kinked and in_vain):
            fineness = FINER
        if finding is Finding.PROGRESS and at.x is not x:
            by_model = yield from _go_on(search, by_model, f - at.f)
        elif finding is Finding.EDGE:
            vouched = yield from follow_edge(search, on_edge)
            search.history.ceiling = math.inf
        elif finding is Finding.STEPS:  # nothing near x can vouch for it, but a value of 0 does
            vouched = _is_zero(at, gauge)
            if again and can_model(search) and not vouched:
                yield from _start_again(search, WIDE**in_vain)
        elif kinked and not gauge.noise.random:
            offset = ASIDE * WIDER**in_vain
            vouched = yield from descend_on_kinks(at, gauge, offset, seen=finding is Finding.KINK)
        if vouched and finding not in (Finding.MINIMUM, Finding.STEPS):  # that proof looked near x
            vouched = not (yield from look_for_steps(at, gauge)) or _is_zero(at, gauge)
        if not search.catch_up() and vouched:
            return Exit.CONVERGED
        learnt = gauge.blur() >= 2.0 * blur or at.box is not box  # more noise, or a wall
        if f - at.f > gauge.negligible():
            in_vain = 0
        elif not learnt:
            in_vain += 1
    return Exit.UNCONFIRMED


def _is_zero(at: Position, gauge: Gauge) -> bool:
    return at.f < gauge.first_value and (at.f == 0.0 or gauge.has_vanished())


def _start_again(search: Search, longer: float) -> Stage[None]:
    """Approach anew by the model alone, whose first steps are long enough to see the slope."""
    at, other = search.at, search.restarted(longer * search.at.unit)
    yield from approach(other, known=len(search.history), cautious=True)
    if other.at.f < at.f - search.gauge.negligible():
        at.x, at.f, at.unit, at.hessian = other.at.x, other.at.f, other.at.unit, other.at.hessian


def _go_on(search: Search, by_model: bool, gain: float) -> Stage[bool]:
    """Follow up a step that gained `gain`. Returns whether the local model is next in turn."""
    at, gauge, history = search.at, search.gauge, search.history
    if not (by_model and can_model(search)) or (gauge.level() and not search.task.has_vectors):
        yield from Descent(at, gauge, conjugate=True).run(STEPS + 2 * at.n)
        return True
    f, rho = at.f, min(RHO * at.length, 1.0)
    yield from race(search, rho, at.length, len(history))
    return f - at.f > gain
