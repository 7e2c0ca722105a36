"""NIST's 54 certified fits: how many are solved, and how many are wrongly called a success."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import Bounds, minimize
from solving import gathered, generator, geometric, in_random_units, solve

from trbbench import Problem, load_suite

PEERS = ["nelder-mead", "cmaes", "bobyqa", "nlopt-bobyqa"]
FIRST_SEED = 100


def _falls_nearby(problem: Problem, x: np.ndarray, f: float) -> bool:
    """Whether a search finds f lower by 0.1% with each variable moved by at most 1%."""

    def share(move: np.ndarray) -> float:
        return float(np.nan_to_num(problem.fun(x * (1.0 + 0.01 * move)) / f, nan=1e9, posinf=1e9))

    simplex = np.vstack([np.zeros(x.size), 0.3 * np.eye(x.size)])
    options = {"initial_simplex": simplex, "maxfev": 2000, "xatol": 1e-8, "fatol": 1e-8}
    found = minimize(share, simplex[0], method="Nelder-Mead", bounds=Bounds(-1, 1), options=options)
    return bool(found.fun < 1.0 - 1e-3)


def fit(problem: Problem, solver: str, seed: int | None) -> list[dict[str, Any]]:
    if seed is not None:
        shift = generator(problem.id, "start", seed).uniform(-0.05, 0.05, problem.n)
        problem = in_random_units(replace(problem, x0=problem.x0 * (1.0 + shift)), seed)
    trace, least = solve(solver, problem), problem.f_star or 0.0
    x = np.asarray(trace.x, float)
    f, reduction = problem.fun(x), problem.fun(problem.x0) - least
    exact_data = "lanczos1" in problem.id.lower()  # its certified value is rounding error
    solved = f - least <= (1e-12 * reduction if exact_data else 1e-3 * min(least, reduction))
    false = trace.success and not solved and _falls_nearby(problem, x, f)
    starts = "as given" if seed is None else "moved by up to 5%, in random units"
    row = {"solver": solver, "starts": starts, "seed": seed or 0, "problem": problem.id}
    return [row | {"solved": solved, "false": false, "log": np.log(len(trace.true))}]


def nist(solvers: list[str], repeats: int) -> pd.DataFrame:
    forms: list[tuple[str, int | None]] = [(solvers[0], None)]
    forms += [(solvers[0], FIRST_SEED + k) for k in range(2 * repeats)]
    forms += [(solver, None) for solver in dict.fromkeys([*PEERS, *solvers[1:]])]
    runs = gathered(fit, [(p, *form) for form in forms for p in load_suite("nist")])
    print(
        "Unsolved:",
        runs[(runs.solver == solvers[0]) & ~runs.solved].problem.value_counts().to_dict(),
    )
    keys = ["solver", "starts"]
    groups, by_seed = runs.groupby(keys, sort=False), runs.groupby([*keys, "seed"]).solved.sum()
    table = pd.DataFrame({"sets of 54": groups.seed.nunique()})
    table["solved, mean"], table["least"] = (
        by_seed.groupby(keys).mean(),
        by_seed.groupby(keys).min(),
    )
    table["false successes, in all"] = groups["false"].sum()
    return table.assign(evaluations=geometric(groups.log).round().astype(int))
