"""What each value of `variant` selects."""

from collections.abc import Callable, Generator
from functools import partial
from typing import Any

from .core import Core, Method
from .exits import Exit
from .kernels.ball_qp import solve_ball_qp
from .kernels.box_qp import solve_box_qp
from .kernels.linalg import Array
from .plus.policies import Policies, run_plus
from .rules import powell_rules
from .setup import Setup
from .start import Start, first_start, powell_set
from .walls import converge

CORES: dict[str, Callable[[Setup, Start], Core]] = {
    "plus": partial(run_plus, Policies()),
    "paper": partial(converge, Method(powell_set, partial(powell_rules, solve_box_qp))),
    "ball": partial(converge, Method(powell_set, partial(powell_rules, solve_ball_qp))),
}


def search(
    setup: Setup, known_x: Array, known_f: Array, choose_radius: bool
) -> Generator[Array, Any, Exit]:
    if setup.space.start.size == 0:  # every variable is fixed
        yield setup.space.start
        return Exit.CONVERGED
    start = first_start(setup, known_x, known_f, choose_radius)
    ending, end = yield from CORES[setup.options.variant](setup, start)
    ran_away = abs(end.centre).max() > 1e12 * max(start.rho, abs(start.centre).max())
    return Exit.UNBOUNDED if ending is Exit.STALLED and ran_away else ending
