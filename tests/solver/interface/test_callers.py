"""The forms in which values, points, options and bounds really arrive."""

import copy
import io
import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import Bounds, rosen, rosen_der

from trbbench import Optimizer, minimize
from trbbench.solver import check_options
from trbbench.solver.interface.matching import identify

X0 = [-1.1, 1 / 3, 0.0, 2e-4 / 7]
HIDDEN_ZERO = np.ma.array([0.0], mask=True)


def test_a_masked_value_does_not_win(variant):
    def fun(x):
        return np.ma.sum(np.ma.log(50 * x[:1]) ** 2) + 1 + (x[1] - 1) ** 2

    result = minimize(fun, [0.05, 0], variant=variant)
    assert result.fun == pytest.approx(1, abs=1e-5)
    assert np.isnan(result.fun_history[result.x_history[:, 0] <= 0]).all()


@pytest.mark.parametrize(
    "missing",
    [
        *(np.ma.masked, HIDDEN_ZERO, [HIDDEN_ZERO], np.ma.array(0, mask=True)),
        *(pd.NA, pd.NaT, pd.Series([pd.NA]), pd.array([None], "Int64"), np.timedelta64("NaT")),
    ],
)
def test_a_marker_for_missing_is_a_failure(missing):
    assert np.isnan(minimize(lambda x: missing, X0, maxfev=2).fun_history).all()
    optimizer = Optimizer(X0, warm_start=[([9, 9, 9, 9], missing)])
    optimizer.tell(optimizer.ask(), missing)
    assert np.isnan(optimizer.result().fun)


def test_only_what_is_masked_is_missing():
    assert minimize(lambda x: np.ma.array([3]), np.ma.array(X0), maxfev=1).fun == 3
    with pytest.raises(ValueError, match=r"x0\[1\]"):
        Optimizer(np.ma.array([1, 2], mask=[0, 1]))


@pytest.mark.parametrize(
    "duplicate", [copy.copy, copy.deepcopy, lambda o: pickle.loads(pickle.dumps(o))]
)
def test_a_copy_asks_for_the_same_points(duplicate, variant, tmp_path):
    optimizer = Optimizer(X0, variant=variant, maxfev=30, maxtime=1e4)
    while not optimizer.done:
        twin = duplicate(optimizer)
        np.testing.assert_array_equal(twin.ask_batch(), batch := optimizer.ask_batch())
        twin.tell(batch[0], -1.0)
        optimizer.tell(batch[-1], rosen(batch[-1]))
        optimizer.save(tmp_path / "run.ckpt")
    expected = minimize(rosen, X0, variant=variant, maxfev=30).x_history
    np.testing.assert_array_equal(duplicate(optimizer).result().x_history, expected)


@pytest.mark.parametrize("digits", [None, "%.15g", "%.14f"])
def test_points_may_pass_through_a_csv_file(variant, digits):
    optimizer = Optimizer(X0, variant=variant, maxfev=60)
    while not optimizer.done:
        batch = optimizer.ask_batch()
        text = pd.DataFrame(batch).to_csv(index=False, float_format=digits)
        for x, row in zip(batch[::-1], pd.read_csv(io.StringIO(text)).values[::-1], strict=True):
            optimizer.tell(row, rosen(x))
    result, expected = optimizer.result(), minimize(rosen, X0, variant=variant, maxfev=60)
    np.testing.assert_array_equal(result.x_history, expected.x_history)
    np.testing.assert_array_equal(result.fun_history, expected.fun_history)


def test_a_rounded_point_is_identified_only_if_that_is_clear():
    def written(x, digits):
        return np.array([float(f"{entry:.{digits}g}") for entry in x])

    x = np.array([5e3, 4e-9]) / 7
    near, far = x * [1, 1 + 1e-8], x * [1, 1.1]
    assert identify(written(near, 12), [x, near, near.copy()], [near.copy()]) is near
    assert identify(written(x, 5), [far, x], []) is x
    assert identify(x.astype(np.float32).astype(float), [far, x], []) is x
    for digits, waiting, told in [(7, [x, near], []), (7, [near], [x]), (2, [x], [])]:
        with pytest.raises(ValueError, match="too few digits"):
            identify(written(x, digits), waiting, told)
    for other in (x * (1 + 1e-6), x * (1 + 1e-8), x * np.nan):
        with pytest.raises(ValueError, match="not a point that awaits"):
            identify(other, [x], [])


def test_options_as_a_dict(capsys):
    options = {"maxfev": 20, "variant": "ball", "tol": 1e-3, "maxiter": np.inf}
    expected = minimize(rosen, X0, **options).x_history
    result = minimize(rosen, X0, tol=0.05, options=options | {"disp": True})
    np.testing.assert_array_equal(result.x_history, expected)
    assert "20 evaluations" in capsys.readouterr().out
    np.testing.assert_array_equal(Optimizer(X0, options=options).ask_batch(), expected[:9])
    for wrong, named in [({"maxfev": 9}, "twice"), ({"maxfun": 9}, "maxfev"), (3, "dict")]:
        with pytest.raises(TypeError, match=named):
            minimize(rosen, X0, maxfev=5, options=wrong)


def test_rho_end_is_known_to_be_given_and_beats_tol():
    assert check_options().rho_end is None
    assert check_options(tol=1e-2).rho_end == 1e-2
    assert check_options(tol=1e-2, rho_end=1e-6).rho_end == 1e-6


def test_an_objective_that_also_returns_its_gradient():
    with pytest.warns(RuntimeWarning, match="jac"):
        result = minimize(lambda x: (rosen(x), rosen_der(x)), X0, jac=True, maxfev=1)
    assert result.fun == rosen(X0)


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


def test_progress_is_shown_while_the_run_goes_on(capsys, spy):
    fun, shown = spy(rosen), []
    minimize(
        fun, X0, maxfev=30, disp=True, callback=lambda x: shown.append(capsys.readouterr().out)
    )
    assert shown[0].split()[:5] == ["evaluations", "best", "f", "radius", "time"]
    for count in (2, 10, 20, 30):
        evaluations, f, radius, _ = shown[count - 1].split()
        best = np.argmin(fun.fs[:count])
        spread = abs(np.array(fun.xs[:count][-6:]) - fun.xs[best]).max()
        assert (int(evaluations), float(f)) == (count, pytest.approx(fun.fs[best]))
        assert float(radius) == pytest.approx(spread, rel=0.06)
