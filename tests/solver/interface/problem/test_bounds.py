"""The forms of bounds, and a start outside them."""

import warnings

import numpy as np
import pytest
from scipy.optimize import Bounds

from trbbench import Optimizer, minimize


@pytest.mark.parametrize("bounds", [[(1, 3)], np.array([[1, 3]]), [(np.ones(1), 3)] * 2])
def test_one_pair_bounds_every_variable(bounds, bowl):
    assert minimize(bowl, [2, 2], bounds=bounds).x.tolist() == [1, 1]


@pytest.mark.parametrize(
    ("x0", "bounds"),
    [
        ([1, 1], (np.zeros(2), np.full(2, 5.0))),
        ([0, 5], [np.zeros(2), np.full(2, 5.0)]),
        ([1, 1], [(0, 0), (5, 5)]),
        ([2, 2], np.array([[0, 1], [5, 6]])),
        ([0.5, 5.5], ([0, 1], [5, 6])),
        ([2, 2], ([1, 0], [5, 5])),
        ([1, 1], (0, np.full(2, 5.0))),
        ([1, 1, 1], (np.zeros(3), np.full(3, 5.0))),
    ],
)
@pytest.mark.filterwarnings("error")
def test_bounds_as_lower_and_upper_are_named(x0, bounds):
    with pytest.raises((RuntimeWarning, ValueError), match=r"Bounds\(lower, upper\)"):
        Optimizer(x0, bounds)


@pytest.mark.parametrize(
    "bounds", [[(0, 1), (2, 3)], [[0, 1], [2, 3]], [(0.5, 0.5), (2, 3)], Bounds([0, 2], [1, 3])]
)
def test_pairs_that_fit_the_start_raise_no_doubt(bounds):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        Optimizer([0.5, 2.5], bounds)


@pytest.mark.parametrize(
    "bounds",
    [
        Bounds(1, 3),
        Bounds([1, 1], [3, 3], keep_feasible=True),
        np.array([[1, 3]] * 2),
        ((1, 3),) * 2,
    ],
)
def test_forms_of_bounds_give_one_run(bounds, bowl, variant):
    expected = minimize(bowl, [2.0, 2.0], bounds=[(1.0, 3.0)] * 2, variant=variant)
    result = minimize(bowl, np.array([2, 2]), bounds=bounds, variant=variant)
    np.testing.assert_array_equal(result.x_history, expected.x_history)
    assert result.x.tolist() == [1, 1]


def test_a_start_outside_is_clipped_and_the_callers_arrays_are_kept(spy, bowl, variant):
    x0, bounds, fun = np.array([5.0, -5.0]), Bounds(np.zeros(2), np.ones(2)), spy(bowl)
    with pytest.warns(RuntimeWarning, match="x0") as caught:
        minimize(fun, x0, bounds=bounds, variant=variant)
    assert caught[0].filename == __file__ and fun.xs[0].tolist() == [1, 0]
    assert (x0.tolist(), bounds.lb.tolist(), bounds.ub.tolist()) == ([5, -5], [0, 0], [1, 1])
