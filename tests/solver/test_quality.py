"""Evaluation counts against Powell's codes, in aggregate, on the small rows."""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import Bounds

from trbbench import load_suite, minimize

REFERENCE = json.loads((Path(__file__).parents[1] / "data" / "reference.json").read_text())


def solve(problem, variant, fun=None, **options):
    options = {"rho_beg": problem.rho_beg, "maxfev": problem.maxfev, "variant": variant} | options
    return minimize(
        fun or problem.fun, problem.x0, bounds=Bounds(problem.lower, problem.upper), **options
    )


def score(variant, sizes):
    rows, ratios = {row["id"]: row for row in REFERENCE}, []
    for problem in load_suite("all"):
        row = rows[problem.id]
        if problem.n in sizes and row["targets"] and row["hits"]["powell"][-1] < 2000:
            budget = 4 * row["hits"]["powell"][-1]
            values = solve(problem, variant, f_target=row["targets"][-1], maxfev=budget).fun_history
            for target, powell in zip(row["targets"], row["hits"]["powell"], strict=True):
                hits = np.flatnonzero(values <= target)
                ratios.append(min(4, (hits[0] + 1) / powell) if hits.size else 4)
    return np.exp(np.log(ratios).mean())


@pytest.mark.parametrize(
    ("variant", "sizes", "low", "high"),
    [
        ("ball", range(21), 0.85, 1.15),
        ("paper", range(21), 0.85, 1.15),
        ("plus", range(13), 0, 0.7),
        ("plus", [40], 0, 0.4),
    ],
)
def test_evaluation_score(variant, sizes, low, high):
    assert low < score(variant, sizes) < high


def test_a_variable_on_its_bound_is_probed_again_before_the_end():
    """On logros x2 is pressed against its bound early on, and the pressure then reverses."""
    (problem,) = [p for p in load_suite("table6") if p.name == "logros"]
    assert solve(problem, "plus").fun < 1e-8
