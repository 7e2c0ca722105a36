"""Any solver, started again from random points until its budget is spent."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from trbbench.adapters.protocol import Outcome, interpret
from trbbench.registry import Problem
from trbbench.registry.start import move_start
from trbbench.store.status import Status

REACH = 2.5  # in first radii; so a radius is a fifth of the region, as it should be of a box


def random_start(problem: Problem, random: np.random.Generator) -> np.ndarray:
    """Uniform in the box. A missing bound lies |x0| from x0, or `REACH` radii if that is more."""
    x0 = problem.x0
    reach = np.maximum(np.abs(x0), REACH * problem.rho_beg)
    lower = np.where(np.isfinite(problem.lower), problem.lower, x0 - reach)
    upper = np.where(np.isfinite(problem.upper), problem.upper, x0 + reach)
    share = random.random(problem.n)
    radius = 0.0 if problem.own_defaults else problem.rho_beg
    return move_start((1 - share) * lower + share * upper, problem.lower, problem.upper, radius)


def restarting(solve: Callable[..., Any], spent: Callable[[], int]) -> Callable[..., Any]:
    """`spent` counts the evaluations so far. After a restart, the answer is the best point."""

    def solve_again(problem: Problem, **options: Any) -> Outcome:
        random, start, starts = np.random.default_rng(problem.seed), replace(problem), 0
        while True:
            before, starts = spent(), starts + 1
            returned = solve(start, **options)
            left = problem.maxfev - spent()
            status, message, x = interpret(returned, problem.n, spent=not left)
            if not left or spent() == before or status is Status.SKIPPED:
                if starts == 1:
                    return status, message, x
                return Status.STALLED if left else Status.BUDGET, f"It made {starts} starts.", None
            x0, seed = random_start(problem, random), int(random.integers(1, 2**31))
            start = replace(problem, x0=x0, maxfev=left, seed=seed)

    return solve_again
