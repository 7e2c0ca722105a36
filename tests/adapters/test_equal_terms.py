"""Other people's solvers meet large values, failures and noise on equal terms, or say why not."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from importlib import import_module

import numpy as np
import pytest
from scipy.optimize import minimize, rosen

from trbbench import Problem
from trbbench.adapters.builtin import BUILTIN, installed_version
from trbbench.adapters.protocol import BudgetSpent, interpret
from trbbench.inputs.advice import PDFO_HAS_WHEELS

PEERS = [name for name, adapter in BUILTIN.items() if adapter.package]
LOCAL = [name for name in PEERS if name not in ("dual-annealing", "cmaes-ipop")]
FREE = np.full(2, np.inf)


def solve(name, fun, options=None, **fields):
    """The status, the message, the answer and the points evaluated."""
    if not installed_version(BUILTIN[name].package):
        pytest.skip(f"{name} is not installed")
    points = []

    def counted(x, fun=fun):
        if len(points) == problem.maxfev:
            raise BudgetSpent
        points.append(np.array(x))
        return fun(points[-1])

    problem = Problem("p", "p", 2, counted, [0.5, 2], -FREE, FREE, 0.25, 1e-6, 600)
    if "residuals" in fields:
        fields["residuals"] = partial(counted, fun=fields["residuals"])
    problem = replace(problem, **fields)
    module, _, function = BUILTIN[name].function.partition(":")
    adapter = getattr(import_module(f"trbbench.adapters.{module}"), function)
    with ThreadPoolExecutor(1) as thread:  # PDFO takes seconds to inspect pytest's deep stack
        returned = thread.submit(adapter, problem, **options or {}).result()
    return *interpret(returned, problem.n, spent=len(points) == problem.maxfev), np.array(points)


def bowl(x):
    return ((x - 5) ** 2).sum()


def valley(x):
    return np.array([10 * (x[1] - x[0] ** 2), 1 - x[0]])


@pytest.mark.parametrize("name", [*LOCAL, "cmaes-ipop"])
@pytest.mark.parametrize(
    ("residuals", "offset", "x0"),
    [
        (lambda x: 1e-6 * valley(x), 0, [-1.2, 1]),
        (lambda x: 1e-4 * (x - 2), 1e-2, [0, 0]),
        (lambda x: 1e-15 * (x - 2), -8e-30, [0, 0]),
        (lambda x: 1e9 * (x - 2), 0, [0, 0]),
        (lambda x: x - 5000, 0, [0, 0]),
    ],
    ids=["small", "offset", "zero at the start", "large", "far"],
)
def test_no_tolerance_of_its_own_ends_a_run(name, residuals, offset, x0):
    if name in ("lbfgsb", "slsqp") and not 1e-20 < np.sum(residuals(np.array(x0)) ** 2) < 1e15:
        pytest.skip("its first step is the gradient, so such units defeat the method itself")

    def gap(x):
        return float(residuals(x) @ residuals(x))

    given = {"x0": x0, "rho_beg": 0.12, "maxfev": 1000, "residuals": residuals}
    status, message, _, points = solve(name, lambda x: gap(x) + offset, **given)
    left = min(map(gap, points)) / gap(points[0])
    assert left < 1e-5 or (status == "budget" and name == "cobyla"), (left, len(points), message)


@pytest.mark.parametrize("name", [name for name in LOCAL if not BUILTIN[name].needs_residuals])
def test_the_answer_survives_the_budget_and_own_defaults_ignore_the_radii(name):
    random = np.random.default_rng(0)
    status, _, x, points = solve(name, lambda x: rosen(x) + 1e-9 * random.normal(), maxfev=25)
    assert status == "budget" and len(points) == 25
    assert rosen(min(points, key=rosen) if x is None else x) < rosen([0.5, 2])
    one, other = (
        solve(name, rosen, maxfev=25, own_defaults=True, rho_beg=radius, rho_end=radius / 9)[3]
        for radius in (0.25, 0.01)
    )
    np.testing.assert_array_equal(one, other)


def test_own_defaults_are_those_of_a_plain_call():
    for name, method in [("nelder-mead", "Nelder-Mead"), ("lbfgsb", "L-BFGS-B")]:
        x = solve(name, rosen, own_defaults=True)[2]
        np.testing.assert_array_equal(x, minimize(rosen, [0.5, 2], method=method).x)


def test_cobyqa_sees_values_above_its_cap():
    np.testing.assert_allclose(solve("cobyqa", lambda x: 1e35 * bowl(x))[2], 5, atol=1e-5)
    assert "caps f" in solve("cobyqa", lambda x: 1 + 1e35 * (x[0] > 0.6), maxfev=9)[1]


def test_scaled_cobyqa_keeps_the_start_and_the_radius():
    box = {"lower": [0, 0], "upper": [100, 10], "maxfev": 5}
    _, message, _, points = solve("cobyqa", bowl, {"scale": True}, **box)
    np.testing.assert_allclose(points[0], [0.5, 2])
    np.testing.assert_allclose(np.abs(points - points[0]).max(axis=0), [0.25, 0.025])
    assert "widest variable" in message


@pytest.mark.parametrize("name", ["nlopt-bobyqa", "nlopt-newuoa", "nlopt-sbplx"])
def test_nlopt_claims_no_convergence_that_a_failure_caused(name):
    status, message, _, points = solve(name, lambda x: np.nan if 0.7 < x[0] < 0.8 else bowl(x))
    solved = min(map(bowl, points)) < 1e-8
    assert solved or (status != "converged" and "failed values" in message)


def test_pybobyqa_takes_equal_radii():
    status, _, x, _ = solve("pybobyqa", bowl, rho_end=0.25)
    assert status == "converged" and bowl(x) < 0.25


def test_cmaes_follows_the_seed_and_under_noise_answers_with_its_mean():
    first, again, other = (solve("cmaes", bowl, seed=seed, maxfev=20)[3] for seed in (1, 1, 2))
    assert np.array_equal(first, again) and not np.array_equal(first, other)
    assert solve("cmaes", bowl, maxfev=50)[2] is None  # so its best point is taken
    random = np.random.default_rng(0)
    _, _, x, points = solve("cmaes", lambda x: bowl(x) + 0.1 * random.normal(), maxfev=300)
    assert bowl(x) < 0.1 and not (points == x).all(axis=1).any()


def test_cmaes_is_not_stopped_by_small_values():
    assert min(map(bowl, solve("cmaes", lambda x: 1e-20 * bowl(x))[3])) < 1e-6


def test_advice_keeps_the_numpy_that_pdfo_needs():
    assert {"'numpy<2'" in BUILTIN[name].remedy for name in PEERS} == {PDFO_HAS_WHEELS}
