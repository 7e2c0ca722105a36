"""Whole solves under constraints, against minima that are known in closed form."""

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, NonlinearConstraint

from trbbench import least_squares, minimize

GOAL = np.array([2.0, 1.0, 2.0])
NEAREST = GOAL / 3  # of the unit ball
BALL = NonlinearConstraint(lambda x: x @ x, -np.inf, 1)


def distance(x):
    return np.sum((x - GOAL) ** 2)


@pytest.mark.parametrize("x0", [[0.1, 0.2, 0.3], [3, -2, 1]])
@pytest.mark.parametrize("options", [{}, {"batch": 4}, {"starts": 2}])
@pytest.mark.parametrize("lower", [-np.inf, 1])
def test_the_nearest_point_of_a_ball_or_a_sphere(x0, options, lower):
    slack = {"type": "ineq", "fun": lambda x: [x[0] + 5, 0.7 - x[0]]}
    limits = [
        NonlinearConstraint(lambda x: x @ x, lower, 1),
        slack,
        LinearConstraint([1, 1, 1], -9, 9),
    ]
    result = minimize(distance, x0, constraints=limits, **options)
    assert result.success and result.maxcv < 1e-6
    np.testing.assert_allclose(result.x, NEAREST, atol=1e-4)
    assert [each.tolist() for each in result.active] == [[True], [False, False], [False]]


@pytest.mark.parametrize("unit", [1e-6, 1.0, 1e6])
@pytest.mark.parametrize("digits", [17, 6])
def test_any_units_inexact_values_and_a_redundant_copy(unit, digits):
    def size(x):
        return float(f"{unit * (x @ x):.{digits}g}") * np.array([1, 1])

    result = minimize(
        distance, [0.1, 0.2, 0.3], constraints=NonlinearConstraint(size, -np.inf, unit)
    )
    assert result.success and result.maxcv < 1e-4 * unit and result.active[0].all()
    assert result.fun == pytest.approx(4, rel=1e-4)


def test_a_constraint_that_fails_in_places():
    failing = NonlinearConstraint(lambda x: x @ x if x[0] < 0.8 else np.nan, -np.inf, 1)
    result = minimize(distance, [0.75, 0.2, 0.3], constraints=failing)
    assert result.success and result.fun == pytest.approx(4, rel=1e-5)


def test_a_corner_of_a_simplex_is_reached_from_within():
    simplex = LinearConstraint(np.ones(3), 1, 1)
    result = minimize(distance, [0.2, 0.5, 0.3], bounds=[(0, 1)], constraints=simplex)
    assert result.success and abs(result.x_history.sum(axis=1) - 1).max() < 1e-14
    np.testing.assert_allclose(result.x, [0.5, 0, 0.5], atol=1e-5)


def test_a_warm_start_under_a_wider_limit():
    earlier = minimize(distance, [0.1, 0.2, 0.3], constraints=BALL)
    wider = NonlinearConstraint(BALL.fun, -np.inf, 4)
    result = minimize(distance, [0.1, 0.2, 0.3], constraints=wider, warm_start=earlier)
    assert result.success and result.fun == pytest.approx(1, rel=1e-5)


def test_a_fit_under_constraints():
    plane = LinearConstraint([1, 0, -1], 0, 0)
    fit = least_squares(lambda x: x - GOAL, [0.1, 0.2, 0.1], constraints=[BALL, plane])
    assert fit.success and fit.maxcv < 1e-6
    np.testing.assert_allclose(fit.x, NEAREST, atol=1e-4)


def test_random_noise_in_both():
    rng = np.random.default_rng(0)
    noisy = NonlinearConstraint(lambda x: x @ x + rng.normal(0, 1e-5), -np.inf, 1)
    result = minimize(
        lambda x: distance(x) + rng.normal(0, 1e-5), [0.1, 0.2, 0.3], constraints=noisy, maxfev=400
    )
    assert result.x @ result.x < 1.001 and distance(result.x) == pytest.approx(4, rel=1e-3)
