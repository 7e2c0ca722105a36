"""SciPy's COBYQA, Nelder–Mead and finite-difference L-BFGS-B."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.optimize import Bounds, OptimizeResult, minimize

if TYPE_CHECKING:
    from trbbench.registry import Problem


def _solve(problem: Problem, method: str, options: dict[str, Any]) -> OptimizeResult:
    bounds = Bounds(problem.lower, problem.upper) if problem.bounded else None
    options = {"maxiter": 10 * problem.maxfev, **options}  # only the budget may cut a run short
    return minimize(problem.fun, problem.x0, method=method, bounds=bounds, options=options)


def cobyqa(
    problem: Problem, rho_beg: float | None = None, rho_end: float | None = None, **options: Any
) -> OptimizeResult:
    shared = {
        "initial_tr_radius": rho_beg or problem.rho_beg,
        "final_tr_radius": rho_end or problem.rho_end,
        "maxfev": problem.maxfev,
    }
    return _solve(problem, "COBYQA", shared | options)


def nelder_mead(
    problem: Problem, rho_beg: float | None = None, rho_end: float | None = None, **options: Any
) -> OptimizeResult:
    """The first simplex has edges of length ρ_beg, and the last one of ρ_end."""
    x0, edge = problem.x0, rho_beg or problem.rho_beg
    above, below = np.minimum(edge, problem.upper - x0), np.minimum(edge, x0 - problem.lower)
    steps = np.where(above >= below, above, -below)
    shared = {
        "initial_simplex": np.vstack([x0, x0 + np.diag(steps)]),
        "xatol": rho_end or problem.rho_end,
        "fatol": math.inf,
        "maxfev": problem.maxfev,
    }
    return _solve(problem, "Nelder-Mead", shared | options)


def lbfgsb(problem: Problem, **options: Any) -> OptimizeResult:
    """Runs until it can make no progress: SciPy's tolerances would stop it short of the rest."""
    shared = {"ftol": 0.0, "gtol": 0.0, "maxfun": problem.maxfev}
    result = _solve(problem, "L-BFGS-B", shared | options)
    if result.message.startswith("ABNORMAL"):
        result.message = "The line search found no lower value."
    return result
