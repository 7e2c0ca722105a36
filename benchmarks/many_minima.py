"""BBOB: the share of 51 targets, from 1e2 to 1e-8 above the minimum, reached within a budget."""

from typing import Any

import cocoex
import numpy as np
import pandas as pd
from solving import gathered, solve

from trbbench import Problem

TARGETS = np.logspace(2, -8, 51)
BUDGETS = (30, 100, 300)  # evaluations for each variable
SIZES = (2, 5, 10)
TUNED, FIRST_OTHER = 5, 101  # `starts="auto"` was tuned on the instances from 1 to 5
PEERS = ["cmaes-ipop", "slsqp+restarts"]
EDGE = 5.0  # of the box
RADII = 2.0, 1e-10  # as in the suite `bbob-coco`, for solvers without defaults of their own


def shares(solver: str, number: int, n: int, instance: int) -> list[dict[str, Any]]:
    function, edge = cocoex.BareProblem("bbob", number, n, instance), np.full(n, EDGE)
    name, least = f"f{number}_i{instance}", function.best_value()
    problem = Problem(name, name, n, function, np.zeros(n), -edge, edge, *RADII, max(BUDGETS) * n)
    hits = solve(solver, problem, enough=least + TARGETS[-1]).hits(least + TARGETS)
    instances = "tuned on" if instance <= TUNED else "others"
    row = {"solver": solver, "instances": instances, "function": number, "n": n}
    return [row | {f"{budget}n": (hits <= budget * n).mean() for budget in BUDGETS}]


def bbob(solvers: list[str], repeats: int) -> pd.DataFrame:
    """On `repeats` instances of each kind. `trb-plus` is given `starts="auto"`."""
    solvers = ["trb-plus-starts" if solvers[0] == "trb-plus" else solvers[0], *PEERS]
    instances = [*range(1, 1 + min(repeats, TUNED)), *range(FIRST_OTHER, FIRST_OTHER + repeats)]
    cases = [(s, k, n, i) for s in solvers for k in range(1, 25) for n in SIZES for i in instances]
    groups = gathered(shares, cases).groupby(["solver", "instances"], sort=False)
    return groups[[f"{budget}n" for budget in BUDGETS]].mean().assign(runs=groups.size())
