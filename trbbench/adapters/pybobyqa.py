"""Py-BOBYQA."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from pybobyqa import solve

from trbbench.adapters.protocol import Outcome
from trbbench.adapters.shared import FreeVariables, radii
from trbbench.store.status import Status

if TYPE_CHECKING:
    from trbbench.registry import Problem

NO_BOUND = 1e20  # its own stand-in for a missing bound
OWN_RHO_END = 1e-8


def pybobyqa(
    problem: Problem, rho_beg: float | None = None, rho_end: float | None = None, **options: Any
) -> Outcome:
    free = FreeVariables(problem)
    if not free.x0.size:
        problem.fun(problem.x0)
        return Status.CONVERGED, "Every variable is fixed.", None
    first, last = radii(problem, rho_beg, rho_end)
    # Its default, but no more than the bounds allow, which it would refuse.
    first = first or min(0.1 * max(np.abs(free.x0).max(), 1), (free.upper - free.lower).min() / 2)
    result = solve(
        free.fun,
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
