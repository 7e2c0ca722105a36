"""TRB-Powell's variants, through the public `minimize` and `least_squares`."""

from __future__ import annotations

import warnings
from functools import partial
from typing import TYPE_CHECKING, Any

from scipy.optimize import Bounds

from trbbench.solver import Exit, least_squares, minimize
from trbbench.store.status import Status

if TYPE_CHECKING:
    from trbbench.adapters.protocol import Outcome
    from trbbench.registry import Problem

FAR_BOUND = 1e10  # stands in for a missing bound, as in section 5.1 of the paper
MOVED = "x0 .* linear constraints"  # it warns of that, but the suite chose the start
FIT_BUDGET = 0  # `least_squares` numbers its ends as SciPy does


def _solve(variant: str, problem: Problem, /, *, fit: bool = False, **options: Any) -> Outcome:
    shared: dict[str, Any] = {"maxfev": problem.maxfev}
    if not problem.own_defaults:
        shared |= {"rho_beg": problem.rho_beg, "rho_end": problem.rho_end}
        if variant != "plus":  # they stand beside Powell's codes, which do not scale
            shared["scale"] = False
    options = shared | options
    bounds = Bounds(problem.lower, problem.upper) if problem.bounded else None
    if bounds is None and problem.far_bounds and variant != "plus":
        bounds = Bounds(-FAR_BOUND, FAR_BOUND)  # any finite bound selects BOBYQA's rules
    if problem.constraints:
        options["constraints"] = problem.constraints
    solve = least_squares if fit else minimize
    function: Any = problem.residuals if fit else problem.fun
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", MOVED)
        result = solve(function, problem.x0, bounds=bounds, variant=variant, **options)
    if result.success:
        return Status.CONVERGED, result.message, result.x
    spent = result.status == (FIT_BUDGET if fit else Exit.BUDGET)
    return Status.BUDGET if spent else Status.STALLED, result.message, result.x


paper = partial(_solve, "paper", reading="literal")
relative = partial(_solve, "paper", reading="relative")
infinity = partial(_solve, "paper", reading="infinity")
ball = partial(_solve, "ball")
plus = partial(_solve, "plus")
plus_starts = partial(_solve, "plus", starts="auto")
plus_fit = partial(_solve, "plus", fit=True)
