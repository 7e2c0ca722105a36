"""Constraints: the evaluations that `minimize` needs, over those that SciPy's COBYQA needs.

An evaluation is a new point at which f or a nonlinear constraint is asked, and there are at most
200(n + 1). A point counts if nothing is violated by more than 1e-6 max(1, the violation at x0). The
targets are f* + τ max(|f(x0) − f*|, |f*|, 1e-3) for τ = 1e-2 and 1e-4, and an answer that meets the
second solves the problem. COBYQA meets the exact input.
"""

import math
from collections.abc import Callable, Sequence
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import scipy.optimize
from against_peer import OURS, Attempt, Measure, Row
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint

import trbbench
from trbbench import Problem

TOLERANCES, FEASIBLE = np.array([1e-2, 1e-4]), 1e-6
Function = Callable[[np.ndarray], float]


def _ours(fun: Function, x0: np.ndarray, budget: int, **limits: Any) -> Any:
    return trbbench.minimize(fun, x0, maxfev=budget, **limits)


def _cobyqa(fun: Function, x0: np.ndarray, budget: int, **limits: Any) -> Any:
    return scipy.optimize.minimize(fun, x0, method="COBYQA", options={"maxfev": budget}, **limits)


def _cobyla(fun: Function, x0: np.ndarray, budget: int, **limits: Any) -> Any:
    from pdfo import pdfo  # not every Python has it

    return pdfo(fun, x0, method="cobyla", options={"maxfev": budget}, **limits)


def _slsqp(fun: Function, x0: np.ndarray, budget: int, **limits: Any) -> Any:
    options = {"maxiter": budget, "ftol": 1e-12}
    return scipy.optimize.minimize(fun, x0, method="SLSQP", options=options, **limits)


SOLVERS = {OURS: _ours, "cobyqa": _cobyqa, "cobyla": _cobyla, "slsqp": _slsqp}


def constraint_values(problem: Problem, x: np.ndarray) -> list[np.ndarray]:
    return [
        c.A @ x if isinstance(c, LinearConstraint) else np.atleast_1d(c.fun(x))
        for c in problem.constraints
    ]


def violation(problem: Problem, x: np.ndarray, values: list[np.ndarray] | None = None) -> float:
    """Of the bounds too, which some solvers leave. It is NaN if a value is."""
    gaps = [problem.lower - x, x - problem.upper]
    for c, value in zip(problem.constraints, values or constraint_values(problem, x), strict=True):
        gaps += [c.lb - value, value - c.ub]
    return float(np.concatenate(gaps).max(initial=0.0))


def _falls_nearby(problem: Problem, x: np.ndarray, allowed: float, enough: float) -> bool:
    """Whether SLSQP gains `enough` with each variable moved by at most 1% of max(|x|, 1)."""
    reach = 0.01 * np.maximum(abs(x), 1.0)
    x = np.clip(x, problem.lower, problem.upper)
    box = Bounds(np.maximum(problem.lower, x - reach), np.minimum(problem.upper, x + reach))
    found = _slsqp(problem.fun, x, 30, bounds=box, constraints=problem.constraints)
    return violation(problem, found.x) <= allowed and found.fun < problem.fun(x) - enough


def _judge(attempt: Attempt, solver: str) -> Row:
    """A success is false if the answer is infeasible, or is unsolved and no local minimum."""
    problem = attempt.problem
    assert problem.f_star is not None
    unit, least = attempt.units(problem.n, "variables"), problem.f_star
    margins = TOLERANCES * max(abs(problem.fun(problem.x0) - least), abs(least), 1e-3)
    allowed = FEASIBLE * max(1.0, violation(problem, problem.x0))
    known: dict[bytes, list[np.ndarray]] = {}

    def shown(k: int, factor: Any, u: np.ndarray) -> np.ndarray:
        """f if k is 0, and otherwise the kth constraint."""
        if (key := (np.asarray(u, float) + 0.0).tobytes()) not in known:
            with attempt.evaluating():
                x = u / unit
                f, values = problem.fun(x), constraint_values(problem, x)
                known[key] = [*map(attempt.shown, [f, *values])]
                counts = violation(problem, x, values) <= allowed
                attempt.record(x, f, known[key][0][0] if counts else math.inf)
        return factor * known[key][k]

    constraints = []
    at_start = constraint_values(problem, problem.x0)
    for k, (c, value) in enumerate(zip(problem.constraints, at_start, strict=True), 1):
        factor = attempt.units(value.size, k)
        sides = c.lb * factor, c.ub * factor
        if isinstance(c, LinearConstraint):
            constraints.append(LinearConstraint(factor[:, None] * c.A / unit, *sides))
        else:
            constraints.append(NonlinearConstraint(partial(shown, k, factor), *sides))
    box = Bounds(problem.lower * unit, problem.upper * unit)
    posed = lambda u: float(shown(0, 1.0, u)[0]), problem.x0 * unit, attempt.budget
    solve = partial(SOLVERS[solver], *posed, bounds=box, constraints=constraints)
    x, row = attempt.run(solve, unit, least + margins)
    feasible = violation(problem, x) <= allowed
    solved = feasible and problem.fun(x) <= least + margins[-1]
    false = row["success"] and not solved
    false = false and (not feasible or _falls_nearby(problem, x, allowed, margins[-1]))
    return row | {"solved": bool(solved), "false": bool(false)}


@cache
def _hock_schittkowski() -> Sequence[Problem]:
    return trbbench.load_suite("hs")


@cache
def _held_out() -> Sequence[Problem]:
    return trbbench.load_suite(Path(__file__).with_name("constrained-held-out.toml"))


MEASURE = Measure(
    {"hs": _hock_schittkowski, "held-out": _held_out}, list(SOLVERS), "cobyqa", _judge
)


def constraints(solvers: list[str], repeats: int) -> pd.DataFrame:
    """On the problems that the method is tuned on."""
    return MEASURE.table(["hs"], MEASURE.solvers, repeats)


def held_out_constraints(solvers: list[str], repeats: int) -> pd.DataFrame:
    """Beside the peer on the exact input alone, since these problems are slow to evaluate."""
    return MEASURE.table(["held-out"], [OURS], repeats)


if __name__ == "__main__":
    MEASURE.main(__doc__)
