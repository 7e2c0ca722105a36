"""One solver on one problem, in this process, with every true and every seen value kept."""

import math
import os
import warnings
import zlib
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from trbbench import Problem
from trbbench.adapters.protocol import BudgetSpent, interpret
from trbbench.adapters.restarts import restarting
from trbbench.experiment.lookup import find_solver
from trbbench.store.status import Status

Observe = Callable[[np.ndarray, float], float]  # what the solver is told, given x and the true f
PAIRED_MISSED = 8.0


@dataclass
class Trace:
    true: list[float] = field(default_factory=list)
    held: list[float] = field(default_factory=list)  # the true f of the point that looks best
    x: Any = None  # the answer
    success: bool = False

    def hits(self, targets: Any) -> np.ndarray:
        """The evaluations until the held point first reaches each target; inf if it never does."""
        reached = np.array(self.held)[:, None] <= np.asarray(targets)
        return np.where(reached.any(axis=0), reached.argmax(axis=0) + 1.0, np.inf)


@cache
def _loaded(name: str) -> tuple[Callable[..., Any], bool]:
    """The solver, and whether it is to be restarted."""
    solver = find_solver(name, Path())
    if solver.missing():
        raise SystemExit(solver.missing())
    return solver.load(), solver.restarts


def solve(
    name: str,
    problem: Problem,
    observe: Observe | None = None,
    enough: float = -math.inf,
    shared: bool = False,
    **options: Any,
) -> Trace:
    """With the solver's own defaults, unless `shared`. It is stopped once it holds f ≤ `enough`."""
    trace, least = Trace(), math.inf

    def fun(x: np.ndarray) -> float:
        nonlocal least
        if len(trace.true) >= problem.maxfev or (trace.held and trace.held[-1] <= enough):
            raise BudgetSpent
        x = np.clip(x, problem.lower, problem.upper)
        trace.true.append(f := problem.fun(x))
        seen = observe(x, f) if observe and math.isfinite(f) else f
        if better := -math.inf < seen < least:
            least, trace.x = seen, x
        trace.held.append(f if better else trace.held[-1] if trace.held else math.inf)
        return seen

    solver, restarts = _loaded(name)
    if restarts:
        solver = restarting(solver, lambda: len(trace.true))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            returned = solver(replace(problem, fun=fun, own_defaults=not shared), **options)
        except BudgetSpent:
            return trace
    status, _, x = interpret(returned, spent=len(trace.true) >= problem.maxfev)
    trace.x, trace.success = trace.x if x is None else x, status is Status.CONVERGED
    return trace


def paired_logs(ours: np.ndarray, theirs: np.ndarray) -> np.ndarray:
    """The terms of a paired score. A target that both miss has none."""
    with np.errstate(invalid="ignore"):
        ratios = np.clip(ours / theirs, 1 / PAIRED_MISSED, PAIRED_MISSED)
    return np.log(ratios[~np.isnan(ratios)])


def powell(problem: Problem) -> str:
    return "bobyqa" if problem.bounded or problem.far_bounds else "newuoa"


def generator(*names: Any) -> np.random.Generator:
    return np.random.default_rng(zlib.crc32(repr(names).encode()))


def in_random_units(problem: Problem, seed: Any) -> Problem:
    """Each variable in a unit from 1e-5 to 1e5."""
    unit = 10.0 ** generator(problem.id, "units", seed).uniform(-5, 5, problem.n)
    scaled = {name: getattr(problem, name) * unit for name in ("x0", "lower", "upper")}
    return replace(problem, fun=lambda x: problem.fun(x / unit), **scaled)


def _start_worker() -> None:
    threadpool_limits(1)
    # PDFO's Fortran wrapper complains there of each run that is stopped. Errors still get through.
    os.dup2(os.open(os.devnull, os.O_WRONLY), 2)


def gathered(task: Callable[..., list[dict[str, Any]]], cases: Iterable[Any]) -> pd.DataFrame:
    """The rows that `task(*case)` gives for all cases, computed on all cores."""
    with ProcessPoolExecutor(initializer=_start_worker) as pool:
        parts = pool.map(task, *zip(*cases, strict=True))
        return pd.DataFrame([row for rows in parts for row in rows])


def geometric(logs: Any) -> Any:
    return np.exp(logs.mean())
