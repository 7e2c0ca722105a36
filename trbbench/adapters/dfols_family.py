"""What Py-BOBYQA and DFO-LS have in common: one call, and one result."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from trbbench.adapters.protocol import Outcome
from trbbench.adapters.shared import FreeVariables, Magnifier, radii
from trbbench.store.status import Status

if TYPE_CHECKING:
    from trbbench.registry import Problem

NO_BOUND = 1e20  # their own stand-in for a missing bound
OWN_RHO_END = 1e-8


def run(
    solve: Callable[..., Any],
    problem: Problem,
    function: Callable[[FreeVariables, np.ndarray], Any],
    size: float,
    tolerances: dict[str, float],
    /,
    rho_beg: float | None = None,
    rho_end: float | None = None,
    **options: Any,
) -> Outcome:
    """Under the shared set-up, `function` is magnified to `size`, and `tolerances` apply."""
    free = FreeVariables(problem)
    if not free.x0.size:
        return free.stay(lambda x: function(free, x))
    first, last = radii(problem, rho_beg, rho_end)
    # Their default, but no more than the bounds allow, which they would refuse.
    first = first or min(0.1 * max(np.abs(free.x0).max(), 1), (free.upper - free.lower).min() / 2)
    if not problem.own_defaults:
        options["user_params"] = tolerances | {"slow.max_slow_iters": int(problem.maxfev)}
    magnify = Magnifier(size, math.inf if problem.own_defaults else 0.0)
    result = solve(
        lambda x: magnify(function(free, x)),
        free.x0.copy(),
        bounds=(np.fmax(free.lower, -NO_BOUND), np.fmin(free.upper, NO_BOUND)),
        rhobeg=first,
        rhoend=min(last or OWN_RHO_END, np.nextafter(first, 0)),  # it refuses equal radii
        maxfun=int(problem.maxfev),
        do_logging=False,
        **options,
    )
    if result.flag == result.EXIT_INPUT_ERROR:
        raise ValueError(result.msg)
    statuses = {result.EXIT_SUCCESS: Status.CONVERGED, result.EXIT_MAXFUN_WARNING: Status.BUDGET}
    x = None if result.x is None else free.point(result.x)
    return statuses.get(result.flag, Status.STALLED), result.msg, x
