"""NLopt's BOBYQA, NEWUOA and Subplex."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

import nlopt
import numpy as np

from trbbench.store.status import Status

if TYPE_CHECKING:
    from trbbench.registry import Problem


def _solve(
    algorithm: int, problem: Problem, /, rho_beg: float | None = None, rho_end: float | None = None
) -> tuple[Status, str]:
    solver = nlopt.opt(algorithm, int(problem.n))
    raised: list[BaseException] = []

    def objective(x: np.ndarray, _gradient: np.ndarray) -> float:
        try:
            return problem.fun(x)
        except BaseException as error:  # NLopt's C++ layer would lose it
            raised.append(error)
            solver.force_stop()
            return 0.0

    solver.set_min_objective(objective)
    if problem.bounded:
        solver.set_lower_bounds(problem.lower)
        solver.set_upper_bounds(problem.upper)
    solver.set_initial_step(rho_beg or problem.rho_beg)
    solver.set_xtol_abs(rho_end or problem.rho_end)
    solver.set_maxeval(int(problem.maxfev))
    try:
        solver.optimize(problem.x0)
    except nlopt.RoundoffLimited:
        return Status.STALLED, "Rounding errors limited progress."
    finally:
        if raised:
            raise raised[0] from None
    spent = solver.last_optimize_result() == nlopt.MAXEVAL_REACHED
    return Status.BUDGET if spent else Status.CONVERGED, ""


bobyqa = partial(_solve, nlopt.LN_BOBYQA)
newuoa = partial(_solve, nlopt.LN_NEWUOA)
sbplx = partial(_solve, nlopt.LN_SBPLX)
