"""A solver takes a problem and options, and returns its answer. The harness enforces the budget."""

import numpy as np

from trbbench import Problem


def compass(problem: Problem, shrink: float = 0.5) -> np.ndarray:
    """Step along each axis, and shorten the step when none helps."""
    x, step = problem.x0, problem.rho_beg
    f = problem.fun(x)
    while step > problem.rho_end:
        improved = False
        for direction in np.vstack([np.eye(problem.n), -np.eye(problem.n)]):
            trial = np.clip(x + step * direction, problem.lower, problem.upper)
            value = problem.fun(trial)
            if value < f:
                x, f, improved = trial, value, True
        if not improved:
            step *= shrink
    return x
