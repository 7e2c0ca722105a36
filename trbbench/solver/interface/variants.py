"""What each value of `variant` and of `reading` selects."""

from collections.abc import Callable, Generator
from functools import partial
from typing import Any

from ..kernels.ball_qp import solve_ball_qp
from ..kernels.box_qp import solve_box_qp, solve_box_qp_unscaled
from ..kernels.linalg import Array
from ..plus.belief import Belief
from ..plus.policies import Policies, run_plus
from ..powell.exits import Exit
from ..powell.first_set import Start, first_start, powell_set
from ..powell.infinity_norm import infinity_rules
from ..powell.method import Core, Method
from ..powell.rules import powell_rules
from ..powell.settings import Settings
from ..powell.walls import converge
from .options import Options

PLUS = Policies()
CORES: dict[str, Callable[[Settings, Start], Core]] = {
    "paper": partial(converge, Method(powell_set, partial(powell_rules, solve_box_qp))),
    "ball": partial(converge, Method(powell_set, partial(powell_rules, solve_ball_qp))),
}
READINGS: dict[str, Callable[[Settings, Start], Core]] = {
    "relative": CORES["paper"],
    "literal": partial(converge, Method(powell_set, partial(powell_rules, solve_box_qp_unscaled))),
    "infinity": partial(converge, Method(powell_set, infinity_rules)),
}


def search(
    options: Options,
    settings: Settings,
    known_x: Array,
    known_f: Array,
    choose_radius: bool,
    belief: Belief,
) -> Generator[Array, Any, Exit]:
    if settings.start.size == 0:  # every variable is fixed
        yield settings.start
        return Exit.CONVERGED
    start = first_start(settings, known_x, known_f, choose_radius)
    if options.variant == "plus":
        return (yield from run_plus(PLUS, settings, start, belief, choose_radius))
    core = READINGS[options.reading] if options.reading else CORES[options.variant]
    ending, end = yield from core(settings, start)
    ran_away = abs(end.centre).max() > 1e12 * max(start.rho, abs(start.centre).max())
    return Exit.UNBOUNDED if ending is Exit.STALLED and ran_away else ending
