"""Fits: the vectors of residuals that `least_squares` needs, over those that DFO-LS needs.

The targets leave 1e-3, 1e-5 and 1e-7 of the reduction of the sum of squares, within 200(n + 1)
evaluations. DFO-LS meets the exact input, with its variables divided by |x0|.
"""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import dfols
import numpy as np
import pandas as pd
import scipy.optimize
from against_peer import OURS, Attempt, Measure, Row
from fits_held_out import problems as held_out_problems
from scipy.optimize import OptimizeResult

import trbbench
from trbbench import Problem

TOLERANCES = np.array([1e-3, 1e-5, 1e-7])
CLOSE = 1e-3  # a fit is solved within this share of the minimum, and of the reduction
EXACT_DATA, CLOSE_TO_ZERO = (
    1e-18,
    1e-12,
)  # of the reduction: a minimum that is rounding, and near it
Residuals = Callable[[np.ndarray], np.ndarray]
Box = tuple[np.ndarray, np.ndarray]


def _ours(fun: Residuals, x0: np.ndarray, box: Box, budget: int) -> Any:
    return trbbench.least_squares(fun, x0, bounds=box, maxfev=budget)


def _ours_on_the_sum(fun: Residuals, x0: np.ndarray, box: Box, budget: int) -> Any:
    bounds = scipy.optimize.Bounds(*box)
    return trbbench.minimize(lambda x: (r := fun(x)) @ r, x0, bounds=bounds, maxfev=budget)


def _dfols(fun: Residuals, x0: np.ndarray, box: Box, budget: int) -> Any:
    np.random.seed(0)
    options: dict[str, Any] = {}
    if np.isfinite(box).any():  # it refuses a default radius that does not fit in the box
        radius = min(0.1 * max(1.0, abs(x0).max()), 0.49 * (box[1] - box[0]).min())
        options = {"bounds": tuple(np.clip(box, -1e20, 1e20)), "rhobeg": radius}
    found = dfols.solve(fun, x0, maxfun=budget, do_logging=False, **options)
    return OptimizeResult(x=found.x, success=found.flag == found.EXIT_SUCCESS, message=found.msg)


def _dfols_scaled(fun: Residuals, x0: np.ndarray, box: Box, budget: int) -> Any:
    size = np.where(x0 == 0.0, 1.0, abs(x0))
    result = _dfols(lambda u: fun(u * size), x0 / size, (box[0] / size, box[1] / size), budget)
    return OptimizeResult(result, x=result.x * size)


def _scipy(fun: Residuals, x0: np.ndarray, box: Box, budget: int) -> Any:
    tolerances = dict.fromkeys(["ftol", "xtol", "gtol"], 1e-14)
    return scipy.optimize.least_squares(fun, x0, bounds=box, max_nfev=budget, **tolerances)


SOLVERS = {
    OURS: _ours,
    "dfols-scaled": _dfols_scaled,
    "dfols": _dfols,
    "least-squares": _scipy,
    "trb-plus-on-the-sum": _ours_on_the_sum,
}


def _falls_nearby(problem: Problem, x: np.ndarray, f: float) -> bool:
    """Whether a search finds f lower by 0.1% with each variable moved by at most 1%."""

    def residuals(move: np.ndarray) -> np.ndarray:
        moved = np.clip(x * (1.0 + 0.01 * move), problem.lower, problem.upper)
        return np.nan_to_num(_residuals(problem, moved) / f**0.5, nan=1e9).clip(-1e9, 1e9)

    found = scipy.optimize.least_squares(residuals, 0.0 * x, "3-point", (-1, 1), max_nfev=100)
    return bool(2.0 * found.cost < 1.0 - CLOSE)


def _residuals(problem: Problem, x: np.ndarray) -> np.ndarray:
    assert problem.residuals is not None
    return np.asarray(problem.residuals(x))


def _judge(attempt: Attempt, solver: str) -> Row:
    problem = attempt.problem
    assert problem.f_star is not None
    unit, least = attempt.units(problem.n, "variables"), problem.f_star
    reduction = problem.fun(problem.x0) - least

    def fun(u: np.ndarray) -> np.ndarray:
        with attempt.evaluating():
            x = np.clip(u / unit, problem.lower, problem.upper)
            seen = attempt.shown(true := _residuals(problem, x))
            attempt.record(x, true @ true, seen @ seen)
        return seen

    posed = fun, problem.x0 * unit, (problem.lower * unit, problem.upper * unit), attempt.budget
    x, row = attempt.run(lambda: SOLVERS[solver](*posed), unit, least + TOLERANCES * reduction)
    f, exact = problem.fun(x), least <= EXACT_DATA * reduction
    solved = f - least <= (CLOSE_TO_ZERO * reduction if exact else CLOSE * min(least, reduction))
    false = row["success"] and not solved and (not np.isfinite(f) or _falls_nearby(problem, x, f))
    return row | {"solved": bool(solved), "false": bool(false)}


@cache
def _nist() -> Sequence[Problem]:
    return trbbench.load_suite("nist")


@cache
def _more_wild() -> Sequence[Problem]:
    return trbbench.load_suite("more-wild")


SETS = {"nist": _nist, "more-wild": _more_wild, "held-out": held_out_problems}
MEASURE = Measure(SETS, list(SOLVERS), "dfols-scaled", _judge)
TABULATED = [OURS, "dfols-scaled", "dfols", "least-squares"]


def fits(solvers: list[str], repeats: int) -> pd.DataFrame:
    """On the problems that the method is tuned on."""
    return MEASURE.table(["nist", "more-wild"], TABULATED, repeats)


def held_out_fits(solvers: list[str], repeats: int) -> pd.DataFrame:
    return MEASURE.table(["held-out"], TABULATED, repeats)


if __name__ == "__main__":
    MEASURE.main(__doc__)
