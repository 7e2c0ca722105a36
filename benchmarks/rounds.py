"""Rounds: the evaluation score where the points of one `ask_batch()` count as one."""

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from evaluations import MISSED, REFERENCE, distortion, log_score, repeated
from scipy.optimize import Bounds, rosen
from solving import Observe, Trace, gathered, geometric

from trbbench import Optimizer, Problem, load_suite, minimize

BATCHES = (1, 2, 4, 8, 32)
NOISE = 1e-3  # relative
SLEEP, CLOCKED = 0.02, 8  # the seconds of an evaluation, and the batch that is timed


@cache
def problems() -> list[Problem]:
    return [p for p in load_suite("all") if 4 <= p.n <= 25 and REFERENCE[p.id]["targets"]]


def log_rounds(problem: Problem, batch: int, observe: Observe | None = None) -> float:
    known, trace, least, held = REFERENCE[problem.id], Trace(), np.inf, np.inf
    targets, baseline = known["targets"], known["hits"]["powell"]
    most = min(problem.maxfev, int(MISSED * baseline[-1]))
    bounds = Bounds(problem.lower, problem.upper)
    optimizer = Optimizer(problem.x0, bounds, batch=batch, maxfev=batch * most)
    while not optimizer.done and len(trace.held) < most and held > targets[-1]:
        for x in optimizer.ask_batch()[:batch]:
            f = problem.fun(x)
            optimizer.tell(x, seen := observe(x, f) if observe else f)
            if seen < least:
                least, held = seen, f
        trace.held.append(held)
    return log_score(trace.hits(targets), baseline)


def _row(problem: Problem, batch: int, noisy: bool, repeat: int) -> list[dict[str, Any]]:
    observe = distortion("noise", NOISE, problem.id, repeat) if noisy else None
    values = f"relative noise of {NOISE:g}" if noisy else "exact"
    log = log_rounds(repeated(problem, repeat), batch, observe)
    return [{"values": values, "batch": batch, "log": log}]


def _seconds(fun: Callable[[np.ndarray], float], batch: int) -> float:
    started = time.perf_counter()
    with ThreadPoolExecutor(batch) as pool:
        assert minimize(fun, np.zeros(8), batch=batch, workers=pool).success
    return time.perf_counter() - started


def _sleeper(x: np.ndarray) -> float:
    time.sleep(SLEEP)
    return rosen(x)


def rounds(solvers: list[str], repeats: int) -> pd.DataFrame:
    forms = [(k, False) for k in BATCHES] + [(1, True), (CLOCKED, True)]
    runs = gathered(
        _row, [(p, *form, k) for form in forms for p in problems() for k in range(repeats)]
    )
    table = geometric(runs.groupby(["values", "batch"]).log).to_frame("score")
    table["speed-up"] = table.score.groupby("values").transform("first") / table.score
    by_the_clock = f"by the clock, to the end: Rosenbrock, n = 8, {SLEEP:g} s an evaluation"
    speed_up = _seconds(_sleeper, 1) / _seconds(_sleeper, CLOCKED)
    table.loc[(by_the_clock, CLOCKED), "speed-up"] = speed_up
    return table
