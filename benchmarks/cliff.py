"""The cliff: convex, ill-conditioned objectives whose curvature jumps or drifts, against SLSQP."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any

import cliff_held_out
import numpy as np
import pandas as pd
from scipy.optimize import minimize
from solving import Trace, gathered, generator, geometric, paired_logs, solve

from trbbench import Problem

SIZES = (4, 6, 10, 14, 20)
TOLERANCES = np.array([1e-5, 1e-7, 1e-9])
Random = np.random.Generator
Function = Callable[[np.ndarray], Any]  # it takes complex x too, which gives exact gradients


def _rotation(random: Random, n: int) -> np.ndarray:
    return np.linalg.qr(random.normal(size=(n, n)))[0]


def _stretched(random: Random, n: int) -> np.ndarray:
    """A matrix whose square has the condition number 1e6."""
    return np.logspace(0, 3, n)[:, None] * _rotation(random, n)


def _regression(random: Random, n: int) -> tuple[np.ndarray, np.ndarray]:
    """Near-collinear columns, and responses with heavy tails."""
    a = random.normal(size=(8 * n, n)) @ _stretched(random, n) / 1e3
    return a, a @ random.normal(0, 3, n) + 0.1 * random.standard_t(3, 8 * n)


def _plus(z: np.ndarray) -> np.ndarray:
    return np.where(z.real > 0, z, 0)


def _expectile(random: Random, n: int) -> Function:
    a, b = _regression(random, n)
    return lambda x: (0.05 * (z := a @ x - b) ** 2 + 0.9 * _plus(z) ** 2).sum()


def _huber(random: Random, n: int) -> Function:
    a, b = _regression(random, n)
    return lambda x: ((z := a @ x - b) ** 2 - _plus(z - 0.1) ** 2 - _plus(-z - 0.1) ** 2).sum()


def _hinge(random: Random, n: int) -> Function:
    a, b = _regression(random, n)
    a = a * np.sign(b + 0.3 * b.std() * random.normal(size=b.size))[:, None]
    return lambda x: (_plus(1 - a @ x) ** 2).sum() + 1e-5 * x @ x


def _log_cosh(random: Random, n: int) -> Function:
    a, b = _regression(random, n)

    def fun(x: np.ndarray) -> Any:
        z = 10 * (a @ x - b)
        z = z * np.sign(z.real)
        return (z + np.log(1 + np.exp(-2 * z))).sum()

    return fun


def _penalty(random: Random, n: int) -> Function:
    a, aim = random.normal(size=(n, n)), random.normal(0, 2, n)
    b = random.uniform(0, 1, n)
    return lambda x: (x - aim) @ (x - aim) + 1e5 / n * (_plus(a @ x - b) ** 2).sum()


def _balls(random: Random, n: int) -> Function:
    centres, aim = random.normal(size=(n // 2, n)), random.normal(0, 3, n)
    radii = np.linalg.norm(centres, axis=1) + 0.5

    def fun(x: np.ndarray) -> Any:
        outside = np.sqrt(((x - centres) ** 2).sum(axis=1)) - radii
        return (x - aim) @ (x - aim) + 1e4 * (_plus(outside) ** 2).sum()

    return fun


def _ellipsoid(shape: Callable[[np.ndarray], np.ndarray]) -> Callable[[Random, int], Function]:
    def make(random: Random, n: int) -> Function:
        turn, least, weights = _rotation(random, n), random.normal(0, 2, n), np.logspace(0, 6, n)
        return lambda x: weights @ shape(turn @ (x - least))

    return make


KINDS: dict[str, Callable[[Random, int], Function]] = {
    "expectile": _expectile,
    "Huber": _huber,
    "squared hinge": _hinge,
    "log cosh": _log_cosh,
    "penalty": _penalty,
    "balls": _balls,
    "twice as steep on one side": _ellipsoid(lambda z: z**2 + _plus(z) ** 2),
    "ten times as steep": _ellipsoid(lambda z: z**2 + 9 * _plus(z) ** 2),
    "power 2.5": _ellipsoid(lambda z: _plus(z) ** 2.5 + _plus(-z) ** 2.5),
}


def _problem(kind: str, n: int, seed: int) -> Problem:
    fun, x0, free = KINDS[kind](generator(kind, n, seed), n), np.zeros(n), np.full(n, np.inf)
    least = minimize(fun, x0, method="BFGS", jac="cs", options={"gtol": 1e-13, "maxiter": 5000}).fun
    setup = x0, -free, free, 0.1, 1e-6, 500 * n
    return Problem(f"{kind}-{n}-{seed}", kind, n, lambda x: float(fun(x)), *setup, f_star=least)


@cache
def problems(seed: int) -> list[Problem]:
    """Those that the method was tuned on."""
    return [_problem(kind, n, seed) for kind in KINDS for n in SIZES]


def targets(problem: Problem) -> np.ndarray:
    least = problem.f_star or 0.0
    return least + TOLERANCES * (problem.fun(problem.x0) - least)


def slsqp_hits(problem: Problem) -> np.ndarray:
    trace, last = Trace(), targets(problem)[-1]

    def fun(x: np.ndarray) -> float:
        if len(trace.held) >= problem.maxfev or (trace.held and trace.held[-1] <= last):
            raise StopIteration
        trace.held.append(min([f := problem.fun(x), *trace.held[-1:]]))
        return f

    with suppress(StopIteration):
        minimize(fun, problem.x0, method="SLSQP", options={"ftol": 1e-16, "maxiter": 10**6})
    return trace.hits(targets(problem))


def logs(problem: Problem, solver: str = "trb-plus") -> np.ndarray:
    goals = targets(problem)
    return paired_logs(solve(solver, problem, enough=goals[-1]).hits(goals), slsqp_hits(problem))


def _rows(seed: int | None, k: int, solver: str) -> list[dict[str, Any]]:
    problem = (cliff_held_out.problems() if seed is None else problems(seed))[k]
    family = "held out" if seed is None else "tuned on"
    kind = problem.name.rstrip("0123456789-_ ") if seed is None else problem.name
    return [{"family": family, "kind": kind, "log": log} for log in logs(problem, solver)]


def cliff(solvers: list[str], repeats: int) -> pd.DataFrame:
    cases: list[tuple[int | None, int, str]] = []
    cases += [(seed, k, solvers[0]) for seed in range(repeats) for k in range(len(problems(0)))]
    cases += [(None, k, solvers[0]) for k in range(len(cliff_held_out.problems()))]
    runs = gathered(_rows, cases)
    runs = pd.concat([runs.assign(kind="all"), runs]).sort_values("family", kind="stable")
    return geometric(runs.groupby(["family", "kind"], sort=False).log).to_frame("score")
