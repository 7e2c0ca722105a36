"""The default call, in whatever units the variables and f come."""

import numpy as np
import pytest
from scipy.optimize import Bounds, rosen

from trbbench import load_suite, minimize

pytestmark = pytest.mark.filterwarnings("error")
T = np.linspace(0, 1, 30)


def test_a_loose_bound_is_not_taken_for_a_size(variant):
    def misfit(x):
        return np.sum((x[0] * np.exp(-x[1] * 5 * T) + x[2] - 5 * np.exp(-3.5 * T) - 0.3) ** 2)

    result = minimize(misfit, [4, 1, 0.5], bounds=[(0, 1e6), (0, 1e6), (0, 1)], variant=variant)
    assert result.success and result.fun < 1e-9


@pytest.mark.parametrize("n", [2, 5, 28])
def test_a_bound_that_is_never_near_changes_nothing(bowl, n):
    boxed = minimize(bowl, np.ones(n), bounds=Bounds(-(10.0 ** np.linspace(4, 8, n)), 1e7))
    np.testing.assert_array_equal(boxed.x_history, minimize(bowl, np.ones(n)).x_history)


def test_a_decay_in_nanoseconds():
    def model(x):
        return x[0] * np.exp(-2e-8 * T / x[1]) + x[2]

    truth, lower = [5e3, 4e-9, 200], [0, 1e-12, 0]
    result = minimize(
        lambda x: np.sum((model(x) - model(truth)) ** 2),
        [4e3, 2e-9, 100],
        (),
        Bounds(lower, np.inf),
    )
    assert result.success
    np.testing.assert_allclose(result.x, truth, rtol=1e-6)


@pytest.mark.parametrize("start", [0.0, 1e-9, -0.5])
@pytest.mark.parametrize("units", [(1e-10, 1e10), (1e-10, 1e-10), (1e10, 1e10), (1e5, 1)])
def test_any_units_and_starts(units, start):
    result = minimize(lambda x: 1 + rosen(x / units), start * np.array(units))
    assert result.success and result.nfev < 400
    np.testing.assert_allclose(result.x / units, 1, atol=1e-4)


@pytest.mark.parametrize("n", [3, 8, 30])
def test_a_solution_at_zero_in_random_units(bowl, n):
    units = 10.0 ** np.random.default_rng(n).uniform(-8, 8, n)
    result = minimize(lambda x: bowl(x / units + 0.5), units)
    assert result.success and abs(result.x / units).max() < 1e-5


@pytest.mark.parametrize(("offset", "shift"), [(1e6, 0), (-24.2, 0), (0, 1e6)])
def test_offsets_of_f_and_of_x(offset, shift):
    result = minimize(lambda x: offset + rosen(x - [shift, 0]), [shift - 1.2, 1])
    assert result.success and rosen(result.x - [shift, 0]) < 1e-7


def test_a_given_first_step_is_taken(bowl):
    result = minimize(bowl, [3, 1], rho_beg=0.25, scale=[2, 8])
    assert result.x_history[:3].tolist() == [[3, 1], [3.5, 1], [3, 3]]


def test_nist_fits_reach_their_certified_values():
    solved = 0
    for fit in load_suite("nist"):
        result, reduction = minimize(fit.fun, fit.x0), fit.fun(fit.x0) - fit.f_star
        allowed = 1e-12 * reduction if fit.f_star < 1e-20 else 1e-3 * min(fit.f_star, reduction)
        solved += result.fun - fit.f_star <= allowed
    assert solved >= 51


@pytest.mark.parametrize(("scale", "ratio"), [(None, 1e-4), (False, 1.0)])
def test_rho_beg_is_for_the_largest_variable_unless_scaling_is_off(scale, ratio):
    x0 = np.array([300.0, 0.03])
    history = minimize(lambda x: x @ x, x0, rho_beg=2.0, scale=scale, maxfev=3).x_history
    np.testing.assert_allclose(abs(history[1:] - x0), np.diag([2.0, 2.0 * ratio]))
