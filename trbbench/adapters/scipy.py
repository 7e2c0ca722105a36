"""SciPy's COBYQA, Nelder–Mead and finite-difference L-BFGS-B."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.optimize import Bounds, OptimizeResult, minimize

from trbbench.adapters.protocol import BudgetSpent
from trbbench.adapters.shared import CAP, Watched, given, radii

if TYPE_CHECKING:
    from trbbench.registry import Problem

LARGE = 2.0**50


def _solve(problem: Problem, method: str, options: dict[str, Any], **more: Any) -> OptimizeResult:
    bounds = Bounds(problem.lower, problem.upper) if problem.bounded else None
    options = {"maxiter": 10 * problem.maxfev, **options}  # only the budget may cut a run short
    more = {"fun": problem.fun, "x0": problem.x0, **more}
    return minimize(method=method, bounds=bounds, options=options, **more)


class _Uncapped(Watched):
    """COBYQA caps f. If the first value is large, a power of two brings it to about 1.

    Other values are left alone, since its steps depend a little on the scale of f.
    """

    factor = 0.0
    capped = 0

    def __call__(self, x: np.ndarray) -> float:
        value = super().__call__(x)
        if not math.isfinite(value):
            return math.nan
        if not self.factor:
            self.factor = 2.0 ** -math.frexp(value)[1] if abs(value) > LARGE else 1.0
        self.capped += abs(value * self.factor) > CAP
        return value * self.factor


def cobyqa(
    problem: Problem,
    rho_beg: float | None = None,
    rho_end: float | None = None,
    scale: bool = False,
) -> OptimizeResult:
    first, last = radii(problem, rho_beg, rho_end)
    fun, notes = _Uncapped(problem), []
    half_width = float(np.max(problem.upper / 2 - problem.lower / 2))
    if scale and first and 0 < half_width < math.inf:  # only then does it map the box to [-1, 1]
        first, last = first / half_width, last and last / half_width
        notes.append("With scale, the radii are those of the widest variable; others get less.")
    options = given(initial_tr_radius=first, final_tr_radius=last, maxfev=problem.maxfev)
    result = _solve(problem, "COBYQA", options | {"scale": scale}, fun=fun)
    if fun.capped:
        notes.append(f"It caps f, and so misread {fun.capped} values.")
    result.message = ". ".join(
        filter(None, [result.message, " ".join([*notes, fun.note()]).strip()])
    )
    return result


def nelder_mead(
    problem: Problem, rho_beg: float | None = None, rho_end: float | None = None, **options: Any
) -> OptimizeResult:
    """The first simplex has edges of length ρ_beg, and the last one of ρ_end."""
    x0, (first, last) = problem.x0, radii(problem, rho_beg, rho_end)
    if first is not None:
        above, below = np.minimum(first, problem.upper - x0), np.minimum(first, x0 - problem.lower)
        steps = np.where(above >= below, above, -below)
        options["initial_simplex"] = np.vstack([x0, x0 + np.diag(steps)])
    if last is not None:
        options |= {"xatol": last, "fatol": math.inf}

    def fun(x: np.ndarray) -> float:
        value = problem.fun(x)
        return value if math.isfinite(value) else math.inf  # -inf would become its answer

    return _solve(problem, "Nelder-Mead", options | {"maxfev": problem.maxfev}, fun=fun)


def lbfgsb(problem: Problem, **options: Any) -> OptimizeResult:
    """Runs until it can make no progress: SciPy's tolerances would stop it short of the rest."""
    tolerances = {} if problem.own_defaults else {"ftol": 0.0, "gtol": 0.0}
    latest = OptimizeResult(x=None, success=False)
    try:
        result = _solve(
            problem,
            "L-BFGS-B",
            {"maxfun": problem.maxfev} | tolerances | options,
            callback=lambda x: latest.update(x=x.copy()),
        )
    except BudgetSpent:  # it looks at its budget only between iterations
        return latest
    if result.message.startswith("ABNORMAL"):
        result.message = "The line search found no lower value."
    return result
