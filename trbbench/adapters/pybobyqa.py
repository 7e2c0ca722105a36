"""Py-BOBYQA."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from pybobyqa import solve

from trbbench.store.status import Status

if TYPE_CHECKING:
    from trbbench.registry import Problem

NO_BOUND = 1e20  # its own stand-in for a missing bound


def pybobyqa(
    problem: Problem, rho_beg: float | None = None, rho_end: float | None = None, **options: Any
) -> tuple[Status, str]:
    free = problem.lower < problem.upper  # it refuses a fixed variable
    if not free.any():
        problem.fun(problem.x0)
        return Status.CONVERGED, "Every variable is fixed."

    def objective(values: np.ndarray) -> float:
        x = problem.x0.copy()
        x[free] = values
        return problem.fun(x)

    result = solve(
        objective,
        problem.x0[free],
        bounds=(np.fmax(problem.lower[free], -NO_BOUND), np.fmin(problem.upper[free], NO_BOUND)),
        rhobeg=rho_beg or problem.rho_beg,
        rhoend=rho_end or problem.rho_end,
        maxfun=int(problem.maxfev),
        do_logging=False,
        **options,
    )
    if result.flag == result.EXIT_INPUT_ERROR:
        raise ValueError(result.msg)
    statuses = {result.EXIT_SUCCESS: Status.CONVERGED, result.EXIT_MAXFUN_WARNING: Status.BUDGET}
    return statuses.get(result.flag, Status.STALLED), result.msg
