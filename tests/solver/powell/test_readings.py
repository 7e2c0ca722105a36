"""The three readings against their definitions, and against the same ones in Powell's Fortran."""

import csv
import os
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from trbbench import load_suite, minimize
from trbbench.adapters import trb
from trbbench.experiment.paper import paper_experiment
from trbbench.experiment.plan import make_plan
from trbbench.solver.kernels.box_qp import solve_box_qp_unscaled
from trbbench.solver.powell.first_set import stencil
from trbbench.solver.powell.infinity_norm import InfinityModel
from trbbench.solver.powell.model import FirstSet
from trbbench.solver.powell.rules import BobyqaRules, NewuoaRules

ADAPTERS = {"literal": trb.paper, "relative": trb.relative, "infinity": trb.infinity}
with (Path(__file__).parents[2] / "data" / "readings.csv").open() as file:
    FORTRAN = {row["id"]: row for row in csv.DictReader(file)}


@pytest.fixture(scope="module")
def problems():
    return {problem.id: problem for problem in load_suite("all")}


def evaluations(solve, problem):
    calls = []
    solve(replace(problem, fun=lambda x: calls.append(0) or problem.fun(x)))
    return len(calls)


@pytest.mark.parametrize("reading", ADAPTERS)
@pytest.mark.parametrize("table", ["table2", "table3", "table4", "table5"])
def test_a_reading_takes_the_evaluations_that_it_takes_in_fortran(problems, table, reading):
    """Six rows cost more than all the others together. TRBBENCH_ALL_ROWS=1 includes them."""
    longest = np.inf if os.environ.get("TRBBENCH_ALL_ROWS") else 30_000
    logs = [
        np.log(evaluations(ADAPTERS[reading], problems[name]) / int(row[reading]))
        for name, row in FORTRAN.items()
        if name.startswith(table) and int(row["relative"]) <= longest
    ]
    assert len(logs) >= 9
    assert np.exp(np.mean(logs)) == pytest.approx(1.0, abs=0.12)


@pytest.mark.parametrize("solve", [*ADAPTERS.values(), trb.ball])
def test_the_bounded_tables_follow_bobyqa_even_without_bounds(problems, solve, monkeypatch):
    rules = []
    monkeypatch.setattr(NewuoaRules, "reduce_rho", _noting(rules, NewuoaRules.reduce_rho))
    for name in ("table4/hs46-5", "table4/hs56-7", "table4/hs77-5", "table4/hs79-5"):
        solve(problems[name])
    assert rules and all(isinstance(used, BobyqaRules) for used in rules)
    rules.clear()
    solve(problems["table2/rosenbrock-2"])
    assert rules and not any(isinstance(used, BobyqaRules) for used in rules)


def _noting(seen, method):
    return lambda self: seen.append(self) or method(self)


def test_only_the_default_reading_ignores_the_size_of_f(bowl):
    def points(size, **reading):
        return minimize(lambda x: size * bowl(x), np.zeros(3), variant="paper", **reading).x_history

    np.testing.assert_array_equal(points(1.0), points(2.0**-40, reading="relative"))
    for reading in ("literal", "infinity"):
        plain, tiny = (points(size, reading=reading) for size in (1.0, 2.0**-40))
        assert abs(plain[-1] - 0.5).max() < 1e-4
        assert len(tiny) > 2 * len(plain)  # every subproblem ends at s = 0


def wavy_model(n, npt, bound):
    lower, upper = np.full(n, -bound), np.full(n, bound)
    points = stencil(np.linspace(0.6, 1.0, n), 0.3, npt, lower, upper)
    values = np.sin(3 * points).sum(axis=1)
    return InfinityModel(FirstSet(points, values, 0, lower, upper), solve_box_qp_unscaled)


def lagrange(model, t, steps):
    """ℓ_t at the best point plus each step, by a dense solve."""
    y = model.points - model.points[model.best]
    tail = np.column_stack([np.ones(model.m), y])
    system = np.block([[0.5 * (y @ y.T) ** 2, tail], [tail.T, np.zeros((model.n + 1,) * 2)]])
    columns = np.column_stack([0.5 * (steps @ y.T) ** 2, np.ones(len(steps)), steps])
    return columns @ np.linalg.inv(system)[:, t]


@pytest.mark.parametrize("bound", [np.inf, 1.0])
def test_infinity_measures_and_moves_in_boxes(bound):
    model, rng = wavy_model(3, 7, bound), np.random.default_rng(0)
    shares = []
    for _ in range(20):
        assert model.minimize(0.2)[0] == abs(model.step).max()
        t, distance = model.farthest()
        gaps = abs(model.base + model.points - model.x_best).max(axis=1)
        assert distance == pytest.approx(gaps.max()) == gaps[t]
        model.plan_geometry(t, 0.2)
        box = np.clip([[-0.2], [0.2]], -bound - model.x_best, bound - model.x_best)
        step = model.step[:3]
        assert (box[0] - 1e-12 <= step).all() and (step <= box[1] + 1e-12).all()
        sizes = abs(lagrange(model, t, np.vstack([step, rng.uniform(*box, (2000, 3))])))
        shares.append(sizes[0] / sizes[1:].max())
        model.replace(t, np.sin(3 * model.trial()).sum())
    assert np.median(shares) >= 1.0  # the maximum is a local one


def test_a_lagrange_function_without_slope_still_gives_a_step():
    model = wavy_model(2, 6, np.inf)  # the last point's function is a multiple of s₀s₁
    model.plan_geometry(5, 0.2)
    assert abs(lagrange(model, 5, model.step[None, :2])) > 0.1


def test_the_other_readings_run_the_first_three_repeats():
    plan, _ = make_plan(paper_experiment(readings=True, repeats=5, max_n=1), "")
    repeats = {solver: repeat + 1 for _, solver, repeat, _ in plan.entries}
    assert repeats == {"trb": 5, "trb-ball": 5, "bobyqa": 5, "trb-relative": 3, "trb-infinity": 3}
