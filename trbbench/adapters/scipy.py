"""SciPy's solvers. Those that need derivatives take forward differences, which count."""

from __future__ import annotations

import math
import warnings
from contextlib import suppress
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import optimize
from scipy.optimize import Bounds, OptimizeResult, minimize

from trbbench.adapters.protocol import BudgetSpent, Outcome
from trbbench.adapters.shared import (
    CAP,
    MAGNIFIED,
    FreeVariables,
    Magnifier,
    Watched,
    as_dicts,
    given,
    radii,
)
from trbbench.store.status import Status

if TYPE_CHECKING:
    from trbbench.registry import Problem

LARGE = 2.0**50
ROUNDING = 1e-16


def _solve(problem: Problem, method: str, options: dict[str, Any], **more: Any) -> OptimizeResult:
    bounds = Bounds(problem.lower, problem.upper) if problem.bounded else None
    options = {"maxiter": 10 * problem.maxfev, **options}  # only the budget may cut a run short
    more = {"fun": problem.fun, "x0": problem.x0, "constraints": [*problem.constraints], **more}
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Equality and inequality constraints")  # only slower
        return minimize(method=method, bounds=bounds, options=options, **more)


class _Uncapped(Watched):
    """COBYQA caps f, and takes a small gradient for none. So f is magnified.

    Under its own defaults, that is done only if the first value is near the cap.
    """

    capped = 0

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem.fun)
        self._magnify = Magnifier(MAGNIFIED, LARGE if problem.own_defaults else 0.0)

    def __call__(self, x: np.ndarray) -> float:
        value = super().__call__(x)
        if not math.isfinite(value):
            return math.nan
        value = self._magnify(value)
        self.capped += abs(value) > CAP
        return value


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


def _descend(problem: Problem, method: str, options: dict[str, Any], **more: Any) -> OptimizeResult:
    """For methods that look at their budget only between iterations, if at all."""
    latest = OptimizeResult(x=None, success=False)
    try:
        return _solve(
            problem, method, options, callback=lambda x: latest.update(x=x.copy()), **more
        )
    except BudgetSpent:
        return latest


def lbfgsb(problem: Problem, **options: Any) -> OptimizeResult:
    """Runs until it can make no progress: SciPy's tolerances would stop it short of the rest."""
    tolerances = {} if problem.own_defaults else {"ftol": 0.0, "gtol": 0.0}
    result = _descend(problem, "L-BFGS-B", {"maxfun": problem.maxfev} | tolerances | options)
    if result.get("message", "").startswith("ABNORMAL"):
        result.message = "The line search found no lower value."
    return result


def slsqp(problem: Problem, **options: Any) -> OptimizeResult:
    """Likewise. Its tolerance is absolute, and at 0 it never stops, so a small f(x0) reduces it."""
    first = [problem.fun(problem.x0)]
    if not problem.own_defaults:
        size = min(abs(first[0]), 1.0) if math.isfinite(first[0]) else 1.0
        options.setdefault("ftol", ROUNDING * (size or ROUNDING))

    def fun(x: np.ndarray) -> float:
        return first.pop() if first and np.array_equal(x, problem.x0) else problem.fun(x)

    # Only in this form are the constraints differenced at the same points as f, and within bounds.
    result = _descend(problem, "SLSQP", options, fun=fun, constraints=as_dicts(problem.constraints))
    if "status" not in result:  # cut short, when its latest point may be a trial that it rejects
        result.x = None
    return result


def dual_annealing(problem: Problem, **options: Any) -> Outcome:
    free = FreeVariables(problem)
    if not free.x0.size:
        return free.stay(free.fun)

    def fun(x: np.ndarray) -> float:
        value = free.fun(x)
        return value if math.isfinite(value) else math.inf

    limits = {"maxfun": problem.maxfev, "maxiter": problem.maxfev}
    with suppress(BudgetSpent):  # its local search does not look at the budget
        box = Bounds(free.lower, free.upper)
        optimize.dual_annealing(fun, box, x0=free.x0, seed=problem.seed, **limits, **options)
    return Status.BUDGET, "", None


def least_squares(problem: Problem, **options: Any) -> Outcome:
    """The trust-region reflective method, until its step is lost in rounding."""
    free, failures = FreeVariables(problem), []
    if not free.x0.size:
        return free.stay(free.residuals)

    def residuals(x: np.ndarray) -> np.ndarray:
        values = free.residuals(x)
        failures.append(not np.isfinite(values).all())
        return values

    if not problem.own_defaults:
        # Without any `gtol`, a gradient of exactly 0 would give it steps of NaN.
        options = {
            "ftol": None,
            "gtol": np.finfo(float).tiny,
            "xtol": np.finfo(float).eps,
        } | options
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Setting `.tol` below the machine epsilon")
            limits = {"bounds": (free.lower, free.upper), "max_nfev": problem.maxfev}
            result = optimize.least_squares(residuals, free.x0, **limits, **options)
    except BudgetSpent:  # its own count leaves out the differences
        return Status.BUDGET, "", None
    except (ValueError, np.linalg.LinAlgError) as error:
        if not any(failures[-free.x0.size :]):
            raise
        return Status.STALLED, f"It has no rule for a failed start or difference: {error}", None
    status = Status.CONVERGED if result.success else Status.BUDGET
    return status, result.message, free.point(result.x)
