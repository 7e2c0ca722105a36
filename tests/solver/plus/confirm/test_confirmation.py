"""Success means a minimum: at saddles, kinks, edges and jumps too."""

import zlib

import numpy as np
import pytest
from scipy.optimize import linprog, rosen
from trap_families import SHAPES, instance
from traps import BOXED, TRAPS, fenced

from trbbench import minimize
from trbbench.solver import Exit

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize("name", [name for name in TRAPS if name != "flat steps"])
def test_the_true_minimum_is_reached_and_is_a_success(name):
    fun, x0, least = TRAPS[name]
    result = minimize(fun, x0)
    assert result.status is Exit.CONVERGED and result.fun == pytest.approx(least, abs=1e-6)


def test_a_kink_that_hides_the_way_out_of_a_corner():
    fun, x0, bounds, least = BOXED["a kink out of a corner"]
    result = minimize(fun, x0, bounds=bounds)
    assert result.success and result.fun == pytest.approx(least, abs=1e-6)


@pytest.mark.parametrize("kind", SHAPES)
def test_turned_traps_give_no_false_success_and_are_mostly_passed(kind):
    passed = 0
    for fun, x0, least in (instance(kind, k) for k in range(8)):
        result = minimize(fun, x0)
        assert not result.success or result.fun < least + 1e-5
        passed += result.success
    assert passed >= (3 if "steps" in kind else 8)


def test_turned_steps_above_zero_are_no_success_short_of_the_minimum():
    for fun, x0, _ in (instance("steps and a slope", k) for k in range(12)):
        result = minimize(lambda x, fun=fun: fun(x) + 7.3, x0)
        assert not result.success or result.fun < 7.3 + 1e-5


def test_roughness_as_high_as_the_slope_is_no_success():
    def fun(x):
        return np.tanh(x @ x) + zlib.crc32(x.tobytes()) / 2**32

    assert not minimize(fun, [0.5, 0.8]).success


@pytest.mark.parametrize("n", [2, 3, 5])
def test_least_absolute_deviations_against_a_linear_program(n):
    rng = np.random.default_rng(n)
    a = rng.normal(size=(6 * n, n)) * 10.0 ** rng.uniform(-2, 2, n)
    b, eye = a @ rng.normal(size=n) + rng.standard_t(2, 6 * n), np.eye(6 * n)
    cost, rows = np.r_[np.zeros(n), np.ones(6 * n)], np.block([[a, -eye], [-a, -eye]])
    least = linprog(cost, rows, np.r_[b, -b], bounds=(None, None)).fun
    result = minimize(lambda x: abs(a @ x - b).sum(), np.zeros(n))
    assert result.success and result.fun == pytest.approx(least, rel=1e-6)


def test_flat_steps_in_a_box():
    fun, x0, bounds, _ = BOXED["flat steps"]
    result = minimize(fun, x0, bounds=bounds)
    assert result.fun < (1e-12 if result.success else 1)


def test_a_bound_that_cuts_two_long_steps_short_is_no_flat_step():
    fun, x0, least = TRAPS["a dead zone"]
    result = minimize(fun, x0, bounds=[(-1.5, 3), (-3, 3)])
    assert result.success and result.fun == pytest.approx(least, abs=1e-6)


def test_small_dips_do_not_hold_it():
    result = minimize(lambda x: 1 + rosen(x) + 1e-4 * np.sin(1e5 * x).sum(), [-1.2, 1])
    assert rosen(result.x) < 1e-2


def test_a_point_that_cannot_be_vouched_for_is_no_success():
    """f has values only on a line that no step can follow."""
    result = minimize(lambda x: x[0] if x[1] == np.pi * x[0] else np.nan, [0, 0])
    assert (result.success, result.status) == (False, Exit.UNCONFIRMED)
    assert "bounds" in result.message


def test_a_budget_that_ends_at_a_jump_is_no_success():
    for maxfev in range(20, 400, 7):
        result = minimize(fenced(100.0), [-1, 1], maxfev=maxfev)
        assert not result.success or result.fun == pytest.approx(2, abs=1e-6)


@pytest.mark.parametrize("seed", range(12))
def test_flat_steps_end_at_the_minimum_or_without_success(seed):
    rng = np.random.default_rng(seed)
    m, width = 1 + seed % 4, rng.choice([0.25, 1, 2])
    least, weights = width * rng.integers(0, 10, m), rng.uniform(0.5, 3, m)

    def fun(x):
        rounded = width * np.round(x[:m] / width)
        return 7 * (seed % 2) + weights @ (rounded - least) ** 2 + np.sum((x[m:] - 0.3) ** 2)

    result = minimize(fun, np.r_[rng.uniform(0, 20, m), np.ones(seed % 3)], bounds=[(-2, 22)])
    assert not result.success or result.fun == pytest.approx(7 * (seed % 2), abs=1e-6)


@pytest.mark.parametrize(
    "fun", [lambda x: -np.log1p(x @ x), lambda x: x[1] ** 2 - abs(x[0]) ** 0.5]
)
def test_a_slope_that_flattens_for_ever_is_no_success(fun):
    assert not minimize(fun, [1, 1]).success
