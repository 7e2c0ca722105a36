"""NLopt's BOBYQA, NEWUOA and Subplex."""

from __future__ import annotations

import math
from functools import partial
from typing import TYPE_CHECKING

import nlopt
import numpy as np

from trbbench.adapters.protocol import Outcome
from trbbench.adapters.shared import CAP, Watched, radii
from trbbench.store.status import Status

if TYPE_CHECKING:
    from trbbench.registry import Problem

OWN_TOLERANCE = 1e-8  # relative to x; NLopt has no default, and would stop only at the budget


def _solve(
    algorithm: int, problem: Problem, /, rho_beg: float | None = None, rho_end: float | None = None
) -> Outcome:
    solver, fun = nlopt.opt(algorithm, int(problem.n)), Watched(problem.fun)
    has_model = algorithm != nlopt.LN_SBPLX

    def objective(x: np.ndarray, _gradient: np.ndarray) -> float:
        try:
            value = fun(x)
        except BaseException:  # NLopt's C++ layer would lose it
            solver.force_stop()
            return 0.0
        # After a NaN it reports convergence, wherever it is.
        return value if math.isfinite(value) else CAP if has_model else math.inf

    solver.set_min_objective(objective)
    if problem.bounded:
        solver.set_lower_bounds(problem.lower)
        solver.set_upper_bounds(problem.upper)
    first, last = radii(problem, rho_beg, rho_end)
    if first is not None:
        solver.set_initial_step(first)
    if last is None:
        solver.set_xtol_rel(OWN_TOLERANCE)
    else:
        solver.set_xtol_abs(last)
    solver.set_maxeval(int(problem.maxfev))
    status, message, x = Status.CONVERGED, "", None
    with fun.reraising():
        try:
            x = solver.optimize(problem.x0)
        except nlopt.RoundoffLimited:  # it withholds its answer, which is its best point
            status, message = Status.STALLED, "Rounding errors limited progress."
    if solver.last_optimize_result() == nlopt.MAXEVAL_REACHED:
        status = Status.BUDGET
    if has_model and fun.failures:  # such a value spoils its model, and so its stopping test
        status = Status.STALLED if status is Status.CONVERGED else status
        message = f"{message} {fun.note()}".strip()
    return status, message, x


bobyqa = partial(_solve, nlopt.LN_BOBYQA)
newuoa = partial(_solve, nlopt.LN_NEWUOA)
sbplx = partial(_solve, nlopt.LN_SBPLX)
