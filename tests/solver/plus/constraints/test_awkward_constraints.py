"""Constraints of awkward kinds, against minima in closed form."""

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint, linprog, rosen

from trbbench import least_squares, minimize
from trbbench.solver import Exit

pytestmark = pytest.mark.filterwarnings("error", "ignore:x0 .*")


def at_most(fun, limit=0.0):
    return NonlinearConstraint(fun, -np.inf, limit)


def equal(fun, value=0.0):
    return NonlinearConstraint(fun, value, value)


def norm2(x):
    return x @ x


def plane(x):
    return x @ [1, 2, 2]


BALL = at_most(norm2, 1)
PYRAMID = LinearConstraint([[1, 0, 1], [-1, 0, 1], [0, 1, 1], [0, -1, 1], [1, 1, 2]], ub=0)
# name: (f, x0, constraints, the minimum)
CASES = {
    "a gradient of 0 at the start": (plane, [0, 0, 0], equal(norm2, 1), -3),
    "from the maximum": (lambda x: x[0], [1, 0], equal(norm2, 1), -1),
    "from a saddle": (lambda x: x[0] * x[1] * x[2], [0, 0, 0], BALL, -(3**-1.5)),
    "the same twice": (plane, [2, 2, 2], [BALL, BALL, at_most(lambda x: 1e6 * x @ x, 1e6)], -3),
    "an equality twice": (plane, [2, 1, 1], [equal(norm2, 1), equal(lambda x: 3 * x @ x, 3)], -3),
    "an equality as two sides": (plane, [2, 1, 1], [BALL, at_most(lambda x: -x @ x, -1)], -3),
    "active with no multiplier": (lambda x: norm2(x - [1, 0]), [0, 0.5], BALL, 0),
    "never active": (rosen, [-1.2, 1], at_most(norm2, 100), 0),
    "constant": (rosen, [-1.2, 1], at_most(lambda x: -1.0), 0),
    "feasibility alone": (lambda x: 0.0, [3, 4], equal(lambda x: [x @ x - 1, x[0] - x[1]]), 0),
    "a vertex of many faces": (lambda x: 0.1 * x[0] - x[2], [1, 0.5, -3], PYRAMID, 0),
    "from that vertex": (lambda x: norm2(x - [0.2, 0, -1]), [0, 0, 0], PYRAMID, 0),
    "failures outside": (
        plane,
        [0.1, 0, 0],
        at_most(lambda x: np.nan if x @ x > 1.5 else x @ x, 1),
        -3,
    ),
    "a logarithm": (
        lambda x: x.sum(),
        [5, 9],
        at_most(lambda x: -np.log(x).sum() if x.min() > 0 else np.nan),
        2,
    ),
    "many variables": (lambda x: x.sum(), np.linspace(0, 1, 30), BALL, -(30**0.5)),
}
KINKED = {
    "a kink in f": (lambda x: abs(x[0] - x[1]) + x[2] - x[0], [0.3, 0, 0], BALL, -(1.5**0.5)),
    "a kink in the constraint": (
        lambda x: norm2(x - [2, 0.5]),
        [0, 0],
        at_most(lambda x: abs(x).sum(), 1),
        1.25,
    ),
}


@pytest.mark.parametrize("batch", [1, 6])
@pytest.mark.parametrize("name", CASES)
def test_the_minimum_is_reached_and_is_a_success(name, batch):
    fun, x0, constraints, least = CASES[name]
    result = minimize(fun, x0, constraints=constraints, batch=batch)
    assert result.success and result.maxcv <= 1e-7
    assert result.fun == pytest.approx(least, abs=1e-5)


@pytest.mark.parametrize("name", KINKED)
def test_at_a_kink_it_gets_near_and_claims_no_more_than_it_has(name):
    fun, x0, constraints, least = KINKED[name]
    result = minimize(fun, x0, constraints=constraints)
    assert result.maxcv <= 1e-7
    assert result.fun == pytest.approx(least, abs=1e-5 if result.success else 0.02)


@pytest.mark.parametrize("seed", range(6))
def test_linear_programs_in_random_units(seed):
    rng = np.random.default_rng(seed)
    n = 3 + seed
    a, b, cost = rng.normal(size=(3 * n, n)), rng.uniform(0, 2, 3 * n), rng.normal(size=n)
    b[: seed // 2] = 0  # the start lies on these
    unit = 10.0 ** rng.uniform(-3, 3, n)
    result = minimize(
        lambda x: cost @ (x / unit),
        np.zeros(n),
        bounds=Bounds(-5 * unit, 5 * unit),
        constraints=LinearConstraint(a / unit, ub=b),
    )
    assert ((result.x_history / unit) @ a.T <= b + 1e-12).all()
    assert result.success
    assert result.fun == pytest.approx(linprog(cost, a, b, bounds=(-5, 5)).fun, abs=1e-7)


def test_constraints_that_cannot_be_met_end_at_the_least_violation():
    apart = [BALL, at_most(lambda x: norm2(x - [3, 0]), 1)]
    result = minimize(lambda x: x[1], [0, 1], constraints=apart)
    assert result.status is Exit.INFEASIBLE and result.nfev < 500 and result.maxcv < 1.5


def test_unbounded_along_a_constraint():
    result = minimize(lambda x: -x[0], [1, 1], constraints=at_most(lambda x: x[1] - x[0]))
    assert result.status is Exit.UNBOUNDED


@pytest.mark.parametrize("on_f, on_constraint", [(1e-3, 0), (0, 1e-4), (1e-3, 1e-4)])
def test_random_noise(on_f, on_constraint):
    rng = np.random.default_rng(0)
    ball = at_most(lambda x: x @ x + on_constraint * rng.normal(), 1)
    result = minimize(lambda x: plane(x) + on_f * rng.normal(), [0.1, 0, 0], constraints=ball)
    assert result.success and norm2(result.x) <= 1 + 1e-7 + 10 * on_constraint
    assert plane(result.x) == pytest.approx(-3, abs=3e-3)


def test_rounding_that_the_digits_do_not_show():
    sphere = equal(lambda x: float(f"{x @ x:.5g}") - np.pi)
    result = minimize(plane, [1, 1, 1], constraints=sphere)
    assert result.success and result.fun == pytest.approx(-3 * np.pi**0.5, abs=1e-3)


def test_a_fit_on_a_sphere():
    result = least_squares(lambda x: x - [1, 2, 2], [1, 0, 0], constraints=equal(norm2, 1))
    assert result.success
    np.testing.assert_allclose(result.x, np.array([1, 2, 2]) / 3, atol=1e-4)
