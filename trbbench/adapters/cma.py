"""CMA-ES, from the package cma."""

from __future__ import annotations

import math
import warnings
from typing import TYPE_CHECKING, Any

import numpy as np

from trbbench.adapters.protocol import Outcome
from trbbench.adapters.shared import FreeVariables, given, radii
from trbbench.inputs.values import differ
from trbbench.store.status import Status

with warnings.catch_warnings():
    warnings.simplefilter("ignore")
    from cma import CMAEvolutionStrategy

if TYPE_CHECKING:
    from trbbench.registry import Problem

RELATIVE_STEP = 0.3  # cma has no default step, so "its own" is this share of each |x0|, or of 1
CONVERGED = {"tolx", "tolfun", "tolfunhist"}


def cmaes(
    problem: Problem, rho_beg: float | None = None, rho_end: float | None = None, **options: Any
) -> Outcome:
    """One run without restarts, after an evaluation of x0.

    Its users take its best point, or under noise its last mean. So a last evaluation finds out
    whether the best point's value repeats.
    """
    free = FreeVariables(problem)
    problem.fun(problem.x0)
    if not free.x0.size:
        return Status.CONVERGED, "Every variable is fixed.", None
    first, last = radii(problem, rho_beg, rho_end)
    options |= given(tolx=last) | {"seed": problem.seed, "verbose": -9, "maxiter": math.inf}
    options["signals_filename"] = ""  # or it takes options from a file in the working folder
    if last is not None:  # its tolerances on f are absolute, and would stop it short of the rest
        options |= {"tolfun": 0, "tolfunhist": 0}
    if first is None:
        sizes = np.where(free.x0 == 0, 1.0, np.abs(free.x0))
        options["CMA_stds"] = np.minimum(sizes, free.upper - free.lower)
    if problem.bounded:
        options["bounds"] = [free.lower.tolist(), free.upper.tolist()]
        if free.x0.size == 1:  # where its limit on the step fails
            options["maxstd"] = math.inf
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        search = CMAEvolutionStrategy(free.x0, first or RELATIVE_STEP, options)
        status, message = _iterate(search, free, problem.maxfev - 1)
    result = search.result
    if result.xbest is None:  # not one generation was completed
        return status, message, None
    noisy = differ(free.fun(result.xbest), result.fbest)
    return status, message, free.point(result.xfavorite) if noisy else None


def _iterate(search: CMAEvolutionStrategy, free: FreeVariables, left: int) -> tuple[Status, str]:
    while not (reasons := search.stop()):
        points = search.ask()
        values = [free.fun(x) for x in points[: left - bool(search.countiter)]]
        left -= len(values)
        if len(values) < len(points) or not left:
            return Status.BUDGET, ""
        # A failure ranks last. For a NaN, cma would take the median of the generation.
        search.tell(points, [value if math.isfinite(value) else math.inf for value in values])
    status = Status.CONVERGED if CONVERGED & reasons.keys() else Status.STALLED
    return status, f"It stopped by {', '.join(reasons)}."
