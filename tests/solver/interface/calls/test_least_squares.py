"""`least_squares`: SciPy's call, its result, and bad residuals."""

import inspect
import pickle

import numpy as np
import pytest
import scipy.optimize

from trbbench import Optimizer, least_squares
from trbbench.solver import Exit
from trbbench.solver.interface.problem.losses import ROBUST, read_loss

T = np.linspace(0, 4, 25)
Y = 3 * np.exp(-0.8 * T) + 0.5 + np.random.default_rng(0).normal(0, 0.05, T.size)
X0 = [2.0, 1.0, 0.2]


def residuals(x, y=Y, *, offset=0.0):
    return x[0] * np.exp(-x[1] * T) + x[2] + offset - y


def test_the_arguments_are_scipys_in_scipys_order():
    theirs = list(inspect.signature(scipy.optimize.least_squares).parameters)
    assert list(inspect.signature(least_squares).parameters)[: len(theirs)] == theirs


@pytest.mark.parametrize("loss", ROBUST)
def test_the_derivatives_of_a_loss(loss):
    loss, r, h = read_loss(loss, 0.7), np.array([-3.0, -0.5, 0.0, 0.2, 0.9]), 1e-4
    below, at, above = (np.array([loss.cost(np.array([v + d])) for v in r]) for d in (-h, 0, h))
    slopes, bends = loss.derivatives(r)
    np.testing.assert_allclose(slopes, (above - below) / (2 * h), atol=1e-6)
    np.testing.assert_allclose(bends, (above - 2 * at + below) / h**2, atol=1e-6)


@pytest.mark.parametrize(
    "given",
    [
        {"jac": lambda x: 0},
        {"jac": "cs"},
        {"method": "lm"},
        {"xtol": 1e-12},
        {"ftol": None},
        {"diff_step": 1e-3},
        {"jac_sparsity": np.ones((25, 3))},
    ],
)
def test_what_cannot_be_honoured_gets_a_warning(given):
    with pytest.warns(RuntimeWarning, match=next(iter(given))) as caught:
        result = least_squares(residuals, X0, max_nfev=4, **given)
    assert caught[0].filename == __file__
    assert (result.nfev, result.status, result.exit, result.success) == (4, 0, Exit.BUDGET, False)


@pytest.mark.parametrize(
    ("given", "named"),
    [
        ({"loss": "hubert"}, "'huber'"),
        ({"loss": "huber", "f_scale": 0}, "f_scale"),
        ({"loss": lambda z: z}, r"shape \(3, 25\)"),
        ({"bounds": [(0, 9)] * 3}, r"\(lower, upper\)"),
        ({"bounds": ([0, 0], 9)}, "2 entries"),
        ({"max_nfev": 5, "maxfev": 5}, "max_nfev"),
        ({"x_scale": "auto"}, "x_scale"),
        ({"verbose": 3}, "verbose"),
    ],
)
def test_bad_input_is_named(given, named):
    with pytest.raises((ValueError, TypeError), match=named):
        least_squares(residuals, X0, **given)


@pytest.mark.parametrize("workers", [None, map])
@pytest.mark.parametrize(
    ("bad", "named"),
    [
        (Y[:-1], "changed from 25 to 24"),
        ([], "empty"),
        (Y * 1j, "complex"),
        (None, "real numbers"),
        ([None] * 25, "real numbers"),
        (["1"] * 25, "real numbers"),
        (np.ones((5, 5)), "ravel"),
    ],
)
def test_bad_residuals_end_the_run_with_its_partial_result(bad, named, workers):
    calls = iter(range(99))
    with pytest.raises(ValueError, match=named) as caught:
        least_squares(lambda x: bad if next(calls) == 2 else residuals(x), X0, workers=workers)
    partial = caught.value.partial_result
    assert partial.nfev == next(calls) - 1 and "not finished" in str(partial)
    np.testing.assert_array_equal(partial.fun, residuals(partial.x))


@pytest.mark.parametrize("loss", ["linear", "arctan"])
@pytest.mark.parametrize("bad", [np.nan, [np.inf, *Y[1:]], np.ma.masked_less(Y, 1)])
def test_any_missing_residual_is_a_failure(bad, loss):
    result = least_squares(lambda x: bad if x[0] == 2 else residuals(x), X0, loss=loss, maxfev=9)
    failed = result.x_history[:, 0] == 2
    assert np.isnan(result.fun_history[failed]).all() and result.x[0] != 2
    never = least_squares(lambda x: bad, X0, maxfev=3)
    assert never.exit is Exit.NO_FINITE_VALUE and never.status < 0 and "nan" in str(never)


def test_ask_and_tell_workers_and_a_copy_give_one_run():
    optimizer = Optimizer(X0, [(0, 9)], residuals=True, loss="huber", f_scale=0.1, maxfev=12)
    while not optimizer.done:
        for x in optimizer.ask_batch()[::-1]:
            optimizer.tell(x, residuals(x))
        optimizer = pickle.loads(pickle.dumps(optimizer))
    expected = least_squares(
        residuals, X0, bounds=(0, 9), loss="huber", f_scale=0.1, maxfev=12, workers=2
    )
    np.testing.assert_equal(dict(optimizer.result()), dict(expected))


def test_a_function_may_reuse_its_buffer_and_a_callback_gets_the_cost():
    buffer, seen = np.empty(25), []

    def fun(x):
        buffer[:] = residuals(x)
        return buffer

    result = least_squares(
        fun, X0, maxfev=9, callback=lambda intermediate_result: seen.append(intermediate_result)
    )
    np.testing.assert_array_equal(result.residual_history, [*map(residuals, result.x_history)])
    assert seen[-1].cost == result.cost == pytest.approx(0.5 * seen[-1].fun @ seen[-1].fun)
