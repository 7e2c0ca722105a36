"""Nonlinear constraints: their forms, how they are called, and which point is the answer."""

import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import scipy.optimize
from scipy.optimize import LinearConstraint, NonlinearConstraint

from trbbench import Optimizer, minimize
from trbbench.solver import Exit

X0 = [0.3, 0.2]


def distance(x):
    return (x[0] - 2) ** 2 + (x[1] - 1) ** 2


def room(x, radius=1.0):
    return radius**2 - x @ x


DISC = NonlinearConstraint(room, 0, np.inf)


def test_every_form_gives_one_run():
    expected = minimize(distance, X0, constraints=DISC, maxfev=15).x_history
    as_dict = {"type": "ineq", "fun": room, "args": [1.0]}
    for form in ([DISC], as_dict, (as_dict,), iter([as_dict])):
        result = scipy.optimize.minimize(
            distance, X0, method=minimize, constraints=form, options={"maxfev": 15}
        )
        np.testing.assert_array_equal(result.x_history, expected)


@pytest.mark.parametrize(
    ("given", "named"),
    [
        (room, "must be a LinearConstraint"),
        ({"type": "ineq", "func": room}, "did you mean 'fun'"),
        ({"type": "ineq", "fun": 3}, "callable"),
        (NonlinearConstraint(None, 0, 1), "callable"),
        ([DISC, NonlinearConstraint(room, 1, 0)], r"constraints\[1\] is contradictory"),
        (NonlinearConstraint(room, [0, 0], [1, 1, 1]), "differ in number"),
        (LinearConstraint([np.nan, 1], 0, 1), "finite"),
    ],
)
def test_a_bad_constraint_is_named_before_any_evaluation(given, named, spy):
    fun = spy(distance)
    with pytest.raises((ValueError, TypeError), match=named):
        minimize(fun, X0, constraints=given)
    assert not fun.xs


@pytest.mark.parametrize("constraint", [DISC, LinearConstraint([1, 1], 0, 1)])
@pytest.mark.parametrize("variant", ["paper", "ball"])
def test_the_published_method_points_to_the_default(variant, constraint):
    with pytest.raises(ValueError, match=r"constraints.*default, 'plus'"):
        minimize(distance, X0, constraints=constraint, variant=variant)


def test_each_function_is_called_once_a_point_in_order_in_one_worker():
    calls = {}

    def noted(name, fun):
        def call(x):
            calls.setdefault(threading.get_ident(), []).append((name, *x))
            value, x[:] = fun(x), np.nan
            return value

        return call

    first, second = noted("first", room), noted("second", np.abs)
    limits = [
        NonlinearConstraint(fun, *pair)
        for fun, pair in [(first, (0, 9)), (second, (0, 9)), (first, (-9, 1))]
    ]
    with ThreadPoolExecutor(3) as pool:
        result = minimize(noted("f", distance), X0, constraints=limits, workers=pool, maxfev=20)
    points = []
    for seen in calls.values():
        points += (own := [call[1:] for call in seen[::3]])
        assert seen == [(name, *x) for x in own for name in ("f", "first", "second")]
    assert sorted(points) == sorted(map(tuple, result.x_history))


def test_values_may_be_told_in_any_form(tmp_path):
    limits = [DISC, NonlinearConstraint(np.abs, [0, 0], 9)]
    expected = minimize(distance, X0, constraints=limits, maxfev=12)
    for told in (lambda x: None, lambda x: [room(x), abs(x)], lambda x: np.r_[room(x), abs(x)]):
        optimizer = Optimizer(X0, constraints=limits, maxfev=12)
        while not optimizer.done:
            optimizer.tell(x := optimizer.ask(), distance(x), told(x))
        np.testing.assert_equal(dict(optimizer.result()), dict(expected))
    optimizer.save(tmp_path / "run.ckpt")
    loaded = Optimizer.load(tmp_path / "run.ckpt", maxfev=20)
    for told, named in [(None, "must be told"), ([1, [1, 1, 1]], "from 2 to 3"), ([1], "each of")]:
        with pytest.raises(ValueError, match=named):
            loaded.tell(loaded.ask(), 1.0, told)
    loaded.tell(loaded.ask(), np.nan)
    loaded = Optimizer.load(tmp_path / "run.ckpt", maxfev=20, constraints=limits)
    loaded.tell(loaded.ask(), 1.0)
    assert loaded.result().nfev == 13


def test_a_callback_sees_the_answer_so_far():
    seen = []
    minimize(distance, [2, 2], constraints=DISC, maxfev=25, callback=seen.append)
    for count, x in enumerate(seen, 1):
        np.testing.assert_array_equal(
            x, minimize(distance, [2, 2], constraints=DISC, maxfev=count).x
        )


def test_the_answer_is_the_best_feasible_point_and_nan_is_not_feasible():
    optimizer = Optimizer([1, 1, 1], constraints=NonlinearConstraint(None, 0, 1), f_target=0, npt=7)
    points = optimizer.ask_batch()
    for x, f, value in zip(points, [-5, -9, 3, 2, 4], [2, np.nan, 1, 0.5, 0], strict=False):
        optimizer.tell(x, f, value)
    result = optimizer.result()
    assert (result.x == points[3]).all() and (result.fun, result.maxcv) == (2, 0)
    assert not optimizer.done and result.fun_history.tolist() == [-5, -9, 3, 2, 4]


@pytest.mark.parametrize("limit", [{}, {"maxfev": 5}, {"f_target": 99}])
def test_an_infeasible_answer_names_the_worst_constraint(limit):
    impossible = NonlinearConstraint(lambda x: [x[0], x @ x + 3], -9, [9, 1])
    result = minimize(distance, X0, constraints=[DISC, impossible], **limit)
    assert (result.status, result.success) == (Exit.INFEASIBLE, False)
    assert (
        "entry 1 of constraints[1]" in result.message and "above its limit of 1" in result.message
    )
    assert result.maxcv == pytest.approx(2 + (result.x_history**2).sum(axis=1).min())
