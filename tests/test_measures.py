"""The benchmarks' measures count and judge as they say, and the held-out minima are minima."""

import math
import pkgutil
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, NonlinearConstraint, OptimizeResult

from trbbench import Problem

FREE = np.full(2, np.inf)


@pytest.fixture
def benchmark(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[1] / "benchmarks")
    return import_module


def problem(fun, x0, **more):
    return Problem("p", "p", 2, fun, x0, -FREE, FREE, 0.1, 1e-6, 600, **more)


def judged(benchmark, monkeypatch, measure, posed, form, solver):
    module = benchmark(measure)
    monkeypatch.setitem(module.SOLVERS, "scripted", solver)
    return module.MEASURE.judge(benchmark("against_peer").Attempt(posed, form, 0), "scripted")


@pytest.mark.parametrize("form", ["exact", "units", "digits"])
def test_a_fit_that_stops_short_is_a_false_success(benchmark, monkeypatch, form):
    pytest.importorskip("dfols")
    seen = []

    def solver(fun, x0, box, budget):
        seen.extend(fun(share * x0)[0] for share in (1, 2, 1e-2 / 3, 1e-3))
        return OptimizeResult(x=1e-3 * x0, success=True, message="")

    posed = problem(lambda x: x @ x, [1, 1], f_star=0.0, residuals=lambda x: x)
    row = judged(benchmark, monkeypatch, "least_squares", posed, form, solver)
    assert (row["hits"], row["solved"], row["false"]) == ([3, 4, math.inf], False, True)
    assert (seen[2] == 0.00333333) == (form == "digits")


@pytest.mark.parametrize("form", ["exact", "units", "digits"])
@pytest.mark.parametrize(("answer", "solved"), [([1, 1], True), ([1, 0.9], False), ([1, 2], False)])
def test_only_new_points_cost_and_only_feasible_ones_count(
    benchmark, monkeypatch, form, answer, solved
):
    def solver(fun, x0, budget, bounds, constraints):
        unit = x0 / 2
        assert np.allclose(constraints[0].A @ unit, constraints[0].lb)
        for x in ([2, 2], [2, 2], [0, 5], [1, 0.5], [1, 1.01], [1, 1]):
            fun(x * unit), constraints[1].fun(x * unit)
        return OptimizeResult(x=answer * unit, success=True, message="")

    limits = LinearConstraint([[1, 0]], 1), NonlinearConstraint(np.prod, 1, np.inf)
    posed = problem(np.sum, [2, 2], f_star=2.0, constraints=limits)
    row = judged(benchmark, monkeypatch, "constrained", posed, form, solver)
    assert (row["hits"], row["evaluations"]) == ([4, 5], 5)
    assert (row["solved"], row["false"]) == (solved, not solved)


def test_the_held_out_cliffs_are_convex_with_the_gradients_that_place_their_minima(benchmark):
    random = np.random.default_rng(0)
    for make in benchmark("cliff_held_out").KINDS.values():
        size, h = make(random, 8)
        for z, d in random.normal(size=(50, 2, size)):
            value, slope = h(z)[0], h(z)[1] @ d
            assert (h(z + 1e-6 * d)[0] - h(z - 1e-6 * d)[0]) / 2e-6 == pytest.approx(
                slope, abs=1e-5
            )
            assert h(z + d)[0] >= value + slope


def test_the_ablation_names_only_what_exists(benchmark):
    groups = [group for group, _ in benchmark("ablation").GROUPS.values()]
    names = [name for group in groups for patches in group.values() for name in patches]
    assert all(pkgutil.resolve_name(f"trbbench.solver.plus.{name}") is not None for name in names)
