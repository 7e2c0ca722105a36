"""TRB-Powell's variants, through the public `minimize`."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

from scipy.optimize import Bounds

from trbbench.solver import Exit, minimize
from trbbench.store.status import Status

if TYPE_CHECKING:
    from trbbench.adapters.protocol import Outcome
    from trbbench.registry import Problem

FAR_BOUND = 1e10  # stands in for a missing bound, as in section 5.1 of the paper
STATUS = {
    Exit.CONVERGED: Status.CONVERGED,
    Exit.TARGET: Status.CONVERGED,
    Exit.BUDGET: Status.BUDGET,
}


def _solve(variant: str, problem: Problem, /, **options: Any) -> Outcome:
    shared: dict[str, Any] = {"maxfev": problem.maxfev}
    if not problem.own_defaults:
        shared |= {"rho_beg": problem.rho_beg, "rho_end": problem.rho_end}
        if variant != "plus":  # they stand beside Powell's codes, which do not scale
            shared["scale"] = False
    options = shared | options
    bounds = Bounds(problem.lower, problem.upper) if problem.bounded else None
    if bounds is None and problem.far_bounds and variant != "plus":
        bounds = Bounds(-FAR_BOUND, FAR_BOUND)  # any finite bound selects BOBYQA's rules
    result = minimize(problem.fun, problem.x0, bounds=bounds, variant=variant, **options)
    return STATUS.get(result.status, Status.STALLED), result.message, result.x


paper = partial(_solve, "paper", reading="literal")
relative = partial(_solve, "paper", reading="relative")
infinity = partial(_solve, "paper", reading="infinity")
ball = partial(_solve, "ball")
plus = partial(_solve, "plus")
