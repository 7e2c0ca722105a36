"""Success means a minimum: at saddles, kinks, edges and jumps too."""

import zlib

import numpy as np
import pytest
from scipy.optimize import Bounds, linprog, rosen

from trbbench import minimize
from trbbench.solver import Exit

pytestmark = pytest.mark.filterwarnings("error")
T = np.arange(8.0)


def ridge(x):
    d = abs(x[0] - x[1])
    return max(10 * d, abs(x[0] + x[1] - 6) + 9 * d)


def fenced(beyond):
    return lambda x: beyond if x.sum() > 1 else (x[0] - 2) ** 2 + (x[1] - 1) ** 2


# name: (f, x0, the minimum)
TRAPS = {
    "saddle": (lambda x: (x[0] * x[1] - 1) ** 2, [0, 0], 0),
    "saddle of third order": (lambda x: (np.prod(x) - 1) ** 2, [0, 0, 0], 0),
    "saddle among many": (lambda x: (x[0] * x[1] - 1) ** 2 + np.sum((x[2:] - 1) ** 2), [0] * 30, 0),
    "inflection": (lambda x: x[0] ** 4 + 4 * x[0] ** 3 + x[1] ** 2, [0, 0], -27),
    "plateau": (lambda x: (np.tanh(x[0]) - 0.5) ** 2 + x[1] ** 2, [200, 1], 0),
    "absolute values": (lambda x: abs(np.polyval(x[::-1] - [-0.5, 3, 2], T)).sum(), [0, 0, 0], 0),
    "maximum": (ridge, [0, 1], 0),
    "start on the tip": (lambda x: abs(x).sum(), [0, 0, 0], 0),
    "one kink": (lambda x: abs(x[0] - 1.3) + 1, [0], 1),
    "oblique edge": (fenced(np.nan), [-1, 1], 2),
    "oblique jump": (fenced(100.0), [-1, 1], 2),
    "curved edge": (lambda x: np.nan if x @ x > 1 else x @ [1, 2, 2], [0, 0, 0], -3),
    "walls": (lambda x: np.nan if x.min() < 0 else np.sum((x - [-1, 1, -2]) ** 2), [1, 2, 1], 5),
    "stray failures": (lambda x: np.nan if zlib.crc32(x) % 10 == 0 else rosen(x), [0, 0.3, 1], 0),
}


@pytest.mark.parametrize("name", TRAPS)
def test_the_true_minimum_is_reached_and_is_a_success(name):
    fun, x0, least = TRAPS[name]
    result = minimize(fun, x0)
    assert result.status is Exit.CONVERGED and result.fun == pytest.approx(least, abs=1e-6)


def test_a_kink_that_hides_the_way_out_of_a_corner():
    result = minimize(lambda x: 2 * abs(x[0] - x[1]) - x.sum(), [0, 0], bounds=Bounds(0, 1))
    assert result.success and result.fun == pytest.approx(-2, abs=1e-6)


@pytest.mark.parametrize("n", [2, 3, 5])
def test_least_absolute_deviations_against_a_linear_program(n):
    rng = np.random.default_rng(n)
    a = rng.normal(size=(6 * n, n)) * 10.0 ** rng.uniform(-2, 2, n)
    b, eye = a @ rng.normal(size=n) + rng.standard_t(2, 6 * n), np.eye(6 * n)
    cost, rows = np.r_[np.zeros(n), np.ones(6 * n)], np.block([[a, -eye], [-a, -eye]])
    least = linprog(cost, rows, np.r_[b, -b], bounds=(None, None)).fun
    result = minimize(lambda x: abs(a @ x - b).sum(), np.zeros(n))
    assert result.success and result.fun == pytest.approx(least, rel=1e-6)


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
