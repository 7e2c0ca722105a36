"""`plus` without each of its ingredients, on problems that it was tuned on: `make ablation`.

Each ingredient meets only the measures that reach it. The rows "nothing" differ in how the starts
are moved, and so show what is noise. NIST's starts are moved by up to 5%, and its fits and the
constrained problems are in random units.
"""

import warnings
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import replace
from functools import cache
from typing import Any
from unittest.mock import patch

import cliff
import constrained
import ingredients
import least_squares
import numpy as np
import pandas as pd
from evaluations import MISSED, REFERENCE, distortion, log_score, repeated
from fits import FIRST_SEED, fit
from solving import gathered, solve
from traps import TRAPS

from trbbench import Problem, load_suite, minimize

Row = dict[str, Any]
OURS, INEXACT_N = "trb-plus", 8
SCORES = ("rows", "cliff", "inexact", "fits", "constraints")  # the others are counts
EVALUATIONS = ("NIST evaluations", "trap evaluations")


@cache
def _rows(most: int) -> list[Problem]:
    return [p for p in load_suite("all") if p.n <= most and REFERENCE[p.id]["targets"]]


def _score(problem: Problem, targets: slice, observe: Any = None) -> float:
    known = REFERENCE[problem.id]
    goals, baseline = known["targets"][targets], known["hits"]["powell"][targets]
    cut = replace(problem, maxfev=min(problem.maxfev, int(MISSED * baseline[-1])))
    return log_score(solve(OURS, cut, observe, enough=goals[-1]).hits(goals), baseline)


def _exact(k: int, seed: int) -> list[Row]:
    return [{"rows": _score(repeated(_rows(25)[k], seed), slice(3))}]


def _inexact(k: int, seed: int) -> list[Row]:
    """The evaluation score for the first two targets."""
    problem, kinds = repeated(_rows(INEXACT_N)[k], seed), (("digits", 1e-6), ("noise", 1e-3))
    return [{"inexact": _score(problem, slice(2), distortion(*kind, k, seed))} for kind in kinds]


def _cliff(k: int, seed: int) -> list[Row]:
    return [{"cliff": log} for log in cliff.logs(repeated(cliff.problems(0)[k], seed))]


def _nist(k: int, seed: int) -> list[Row]:
    (row,) = fit(least_squares.SETS["nist"]()[k], OURS, FIRST_SEED + seed)
    return [{"NIST solved": row["solved"], "false": row["false"], "NIST evaluations": row["log"]}]


def _trap(k: int, seed: int) -> list[Row]:
    fun, x0, least = list(TRAPS.values())[k]
    result = minimize(fun, np.multiply(x0, 1.0 + 1e-13 * seed))
    right = result.fun < least + 1e-6
    row = {"traps passed": right and result.success, "false": result.success and not right}
    return [row | {"trap evaluations": np.log(result.nfev)}]


def _vector(name: str, measure: Any, suite: str) -> Callable[[int, int], list[Row]]:
    def rows(k: int, seed: int) -> list[Row]:
        (row,) = measure.paired(suite, k, OURS, "units", seed)
        counts = {f"{name} solved": row["solved"], "false": row["false"]}
        return [counts, *({name: log} for log in row["logs"])]

    return rows


# name: (the rows of one problem, the problems)
MEASURES: dict[str, tuple[Callable[[int, int], list[Row]], Callable[[], Sequence[Any]]]] = {
    "rows": (_exact, lambda: _rows(25)),
    "cliff": (_cliff, lambda: cliff.problems(0)),
    "inexact": (_inexact, lambda: _rows(INEXACT_N)),
    "nist": (_nist, least_squares.SETS["nist"]),
    "traps": (_trap, lambda: list(TRAPS)),
    "fits": (_vector("fits", least_squares.MEASURE, "nist"), least_squares.SETS["nist"]),
    "constraints": (
        _vector("constraints", constrained.MEASURE, "hs"),
        constrained.MEASURE.sets["hs"],
    ),
}
GROUPS = [
    (ingredients.APPROACH, ["rows", "cliff", "nist", "traps"]),
    (ingredients.RESCUES, ["nist", "traps"]),
    (ingredients.NOISE, ["inexact"]),
    (ingredients.VECTORS, ["fits", "constraints"]),
]
PATCHES = {name: patches for group, _ in GROUPS for name, patches in group.items()}


def _without(ingredient: str, measure: str, k: int, seed: int) -> list[Row]:
    with ExitStack() as stack, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for name, replacement in PATCHES.get(ingredient, {}).items():
            stack.enter_context(patch(f"trbbench.solver.plus.{name}", replacement))
        return [row | {"left out": ingredient} for row in MEASURES[measure][0](k, seed)]


def ablation(solvers: list[str], repeats: int) -> pd.DataFrame:
    plans = [(f"nothing, start {k + 1}", list(MEASURES), k) for k in range(repeats)]
    plans += [(name, measures, 0) for group, measures in GROUPS for name in group]
    sizes = {name: len(problems()) for name, (_, problems) in MEASURES.items()}
    cases = [
        (name, m, k, seed) for name, some, seed in plans for m in some for k in range(sizes[m])
    ]
    groups = (
        gathered(_without, cases).set_index("left out").astype(float).groupby(level=0, sort=False)
    )
    table, means = groups.sum(min_count=1), [*SCORES, *EVALUATIONS]
    table[means] = np.exp(groups[means].mean())
    return table
