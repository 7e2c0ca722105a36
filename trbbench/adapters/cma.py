"""CMA-ES, from the package cma."""

from __future__ import annotations

import math
import warnings
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from trbbench.adapters.protocol import Outcome
from trbbench.adapters.restarts import random_start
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
# Its stopping tests that depend on the units of f, or on how far the minimum is from the start.
UNITS_OFF = {"tolfun": 0, "tolfunhist": 0, "tolfacupx": math.inf, "tolupsigma": math.inf}
# Those by which it gives up. Between restarts they stay, since they end no run.
PATIENT = {
    "tolstagnation": 0,
    "tolxstagnation": False,
    "tolconditioncov": 0,
    "tolflatfitness": math.inf,
}


def cmaes(problem: Problem, **options: Any) -> Outcome:
    """One run without restarts, after an evaluation of x0.

    Its users take its best point, or under noise its last mean. So a last evaluation finds out
    whether the best point's value repeats.
    """
    free = FreeVariables(problem)
    if not free.x0.size:
        return free.stay(free.fun)
    problem.fun(problem.x0)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        search = _search(problem, **({} if problem.own_defaults else PATIENT), **options)
        status, message = _iterate(search, free, problem.maxfev - 1)
    result = search.result
    if result.xbest is None:  # not one generation was completed
        return status, message, None
    noisy = differ(free.fun(result.xbest), result.fbest)
    return status, message, free.point(result.xfavorite) if noisy else None


def ipop(problem: Problem, **options: Any) -> Outcome:
    """Whenever it stops, it starts from a random point with twice the population.

    That is the rule of Auger and Hansen (2005). Its answer is its best point.
    """
    free, random = FreeVariables(problem), np.random.default_rng(problem.seed)
    if not free.x0.size:
        return free.stay(free.fun)
    problem.fun(problem.x0)
    start, left, starts = problem, problem.maxfev - 1, 0
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        while True:
            search, starts = _search(start, **options), starts + 1
            if _iterate(search, free, left, spare=False)[0] is Status.BUDGET:
                return Status.BUDGET, f"It made {starts} start{'s' * (starts > 1)}.", None
            left -= search.countevals
            options["popsize"] = 2 * search.popsize
            seed = int(random.integers(1, 2**31))
            start = replace(problem, x0=random_start(problem, random), seed=seed)


def _search(
    problem: Problem, rho_beg: float | None = None, rho_end: float | None = None, **options: Any
) -> CMAEvolutionStrategy:
    free = FreeVariables(problem)
    first, last = radii(problem, rho_beg, rho_end)
    options |= given(tolx=last) | {"seed": problem.seed, "verbose": -9, "maxiter": math.inf}
    options["signals_filename"] = ""  # or it takes options from a file in the working folder
    if last is not None:
        options |= UNITS_OFF
    if first is None:
        sizes = np.where(free.x0 == 0, 1.0, np.abs(free.x0))
        options["CMA_stds"] = np.minimum(sizes, free.upper - free.lower)
    if problem.bounded:
        options["bounds"] = [free.lower.tolist(), free.upper.tolist()]
        if free.x0.size == 1:  # where its limit on the step fails
            options["maxstd"] = math.inf
    return CMAEvolutionStrategy(free.x0, first or RELATIVE_STEP, options)


def _iterate(
    search: CMAEvolutionStrategy, free: FreeVariables, left: int, spare: bool = True
) -> tuple[Status, str]:
    """With `spare`, one evaluation is left over once a generation is complete."""
    while not (reasons := search.stop()):
        points = search.ask()
        values = [free.fun(x) for x in points[: left - bool(spare and search.countiter)]]
        left -= len(values)
        if len(values) < len(points) or not left:
            return Status.BUDGET, ""
        # A failure ranks last. For a NaN, cma would take the median of the generation.
        search.tell(points, [value if math.isfinite(value) else math.inf for value in values])
    status = Status.CONVERGED if CONVERGED & reasons.keys() else Status.STALLED
    return status, f"It stopped by {', '.join(reasons)}."
