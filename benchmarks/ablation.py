"""`plus` without each of its ingredients, on problems that it was tuned on: `make ablation`.

Each ingredient meets only the measures that reach it. The rows "nothing" differ in their random
draws, and so show what is noise. NIST's starts are moved by up to 5%, and its fits and the
constrained problems are in random units.
"""

import warnings
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import replace
from functools import cache
from itertools import product
from typing import Any, NamedTuple
from unittest.mock import patch

import cliff
import constrained
import ingredients
import least_squares
import many_minima
import numpy as np
import pandas as pd
from against_peer import Attempt
from evaluations import MISSED, REFERENCE, distortion, log_score, repeated
from fits import FIRST_SEED, fit
from solving import gathered, generator, solve
from trap_families import SHAPES, blind_fit, instance
from traps import BOXED, TRAPS

import trbbench
from trbbench import Problem, load_suite, minimize

Row = dict[str, Any]
OURS, INEXACT_N = "trb-plus", 8
INSTANCES = 12  # of each family of traps
FAR = ("mgh09", "mgh10", "mgh17", "rat43", "boxbod")  # whose first starts are hardest
BBOB = list(product(range(1, 25), many_minima.SIZES))
BUDGETS = ("30n", "100n", "300n")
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


def _judged(result: Any, f: float, least: float) -> list[Row]:
    right = f < least + 1e-6
    row = {"traps passed": right and result.success, "false": result.success and not right}
    return [row | {"traps' minima reached": right, "trap evaluations": np.log(result.nfev)}]


def _trap(k: int, seed: int) -> list[Row]:
    fun, x0, least = list(TRAPS.values())[k]
    result = minimize(fun, np.multiply(x0, 1.0 + 1e-13 * seed))
    return _judged(result, result.fun, least)


def _boxed_trap(k: int, seed: int) -> list[Row]:
    fun, x0, bounds, least = list(BOXED.values())[k]
    result = minimize(fun, np.multiply(x0, 1.0 + 1e-13 * seed), bounds=bounds)
    return _judged(result, result.fun, least)


def _family(k: int, seed: int) -> list[Row]:
    fun, x0, least = instance(list(SHAPES)[k // INSTANCES], k % INSTANCES + INSTANCES * seed)
    result = minimize(fun, x0)
    return _judged(result, result.fun, least)


def _blind(k: int, seed: int) -> list[Row]:
    result = trbbench.least_squares(*blind_fit(k + INSTANCES * seed))
    return _judged(result, result.cost, 0.0)


def _vector(name: str, measure: Any, suite: str) -> Callable[[int, int], list[Row]]:
    def rows(k: int, seed: int) -> list[Row]:
        (row,) = measure.paired(suite, k, OURS, "units", seed)
        counts = {f"{name} solved": row["solved"], "false": row["false"]}
        return [counts, *({name: log} for log in row["logs"])]

    return rows


def _far_starts() -> list[Problem]:
    return [p for p in FITS.sets["nist"]() if any(f"{name}_start1" in p.id for name in FAR)]


def _far(k: int, seed: int) -> list[Row]:
    problem = _far_starts()[k]
    shift = generator(problem.id, "far", seed).uniform(-0.05, 0.05, problem.n)
    row = FITS.judge(Attempt(replace(problem, x0=problem.x0 * (1.0 + shift)), "exact", 0), OURS)
    return [{"fits solved": row["solved"], "false": row["false"]}]


def _bbob(k: int, seed: int) -> list[Row]:
    (row,) = many_minima.shares("trb-plus-starts", *BBOB[k], 1 + seed % many_minima.TUNED)
    return [{f"BBOB, {budget}": row[budget] for budget in BUDGETS}]


class Set(NamedTuple):
    rows: Callable[[int, int], list[Row]]  # of the kth problem, for a seed
    problems: Callable[[], Sequence[Any]]
    seeds: int = 1  # for each row of the table


FITS, CONSTRAINTS = least_squares.MEASURE, constrained.MEASURE
SETS = {
    "rows": Set(_exact, lambda: _rows(25)),
    "cliff": Set(_cliff, lambda: cliff.problems(0)),
    "inexact": Set(_inexact, lambda: _rows(INEXACT_N)),
    "nist": Set(_nist, FITS.sets["nist"], 2),
    "traps": Set(_trap, lambda: list(TRAPS)),
    "boxed": Set(_boxed_trap, lambda: list(BOXED)),
    "families": Set(_family, lambda: range(len(SHAPES) * INSTANCES)),
    "fits": Set(_vector("fits", FITS, "nist"), FITS.sets["nist"], 2),
    "more-wild": Set(_vector("fits", FITS, "more-wild"), FITS.sets["more-wild"], 2),
    "far": Set(_far, _far_starts, 8),
    "blind": Set(_blind, lambda: range(INSTANCES)),
    "constraints": Set(_vector("constraints", CONSTRAINTS, "hs"), CONSTRAINTS.sets["hs"]),
    "bbob": Set(_bbob, lambda: BBOB, 2),
}
# title: (ingredients, the sets that reach them)
GROUPS = {
    "approach": (ingredients.APPROACH, ["rows", "cliff", "nist", "traps"]),
    "confirmation": (ingredients.RESCUES, ["nist", "traps", "boxed", "families"]),
    "noise": (ingredients.NOISE, ["inexact"]),
    "vectors": (ingredients.VECTORS, ["fits", "more-wild", "far", "blind", "constraints"]),
    "starts": (ingredients.STARTS, ["bbob"]),
}


def _without(group: str, ingredient: str, name: str, k: int, seed: int) -> list[Row]:
    with ExitStack() as stack, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for target, replacement in GROUPS[group][0].get(ingredient, {}).items():
            stack.enter_context(patch(f"trbbench.solver.plus.{target}", replacement))
        return [row | {"part": group, "left out": ingredient} for row in SETS[name].rows(k, seed)]


def ablation(solvers: list[str], repeats: int) -> pd.DataFrame:
    cases = []
    for group, (patches, names) in GROUPS.items():
        plans = [(f"nothing, draw {k + 1}", k) for k in range(repeats)]
        for (ingredient, draw), name in product([*plans, *((each, 0) for each in patches)], names):
            _, problems, count = SETS[name]
            runs = product(range(len(problems())), range(count * draw, count * (draw + 1)))
            cases += [(group, ingredient, name, k, seed) for k, seed in runs]
    rows = gathered(_without, cases).set_index(["part", "left out"]).astype(float)
    groups = rows.groupby(level=[0, 1], sort=False)
    table, means = groups.sum(min_count=1), [*SCORES, *EVALUATIONS]
    table[means] = np.exp(groups[means].mean())
    shares = [f"BBOB, {budget}" for budget in BUDGETS]
    table[shares] = groups[shares].mean()
    return table
