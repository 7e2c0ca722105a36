import warnings

import numpy as np
import pytest
import scipy.optimize
from scipy.optimize import Bounds, LinearConstraint, rosen, rosen_der

from trbbench import Optimizer, minimize
from trbbench.solver import Exit
from trbbench.solver.interface.calls.run import Run
from trbbench.solver.interface.evaluating.objective import Call
from trbbench.solver.interface.remembering import ledger

X0 = [-1.1, 1 / 3, 0.0, 2e-4 / 7]


def test_as_a_method_of_scipy(variant):
    result = scipy.optimize.minimize(
        lambda x, a: np.array([rosen(x - a)]),
        [0, 0],
        args=(1.0,),
        method=minimize,
        bounds=[(None, 1.5), (-5, None)],
        tol=1e-8,
        options={"variant": variant},
    )
    assert result.success and result.status == 0 and isinstance(result.fun, float)
    np.testing.assert_allclose(result.x, [1.5, 1.25], atol=1e-6)
    assert result.x_history.shape == (result.nfev, 2) and result.fun == result.fun_history.min()


def test_under_basinhopping(variant):
    result = scipy.optimize.basinhopping(
        lambda x: np.cos(14.5 * x[0] - 0.3) + (x[0] + 0.2) * x[0],
        [1.0],
        niter=40,
        minimizer_kwargs={"method": minimize, "options": {"variant": variant}},
        seed=1,
    )
    assert result.x[0] == pytest.approx(-0.1951, abs=1e-3)


def test_plus_is_the_default(bowl):
    plus = minimize(bowl, [0, 0], variant="plus").x_history
    np.testing.assert_array_equal(minimize(bowl, [0, 0]).x_history, plus)
    np.testing.assert_array_equal(Optimizer([0, 0]).ask_batch(), plus[:3])


def test_tol_and_a_bare_argument(variant):
    def fun(x, a):
        return rosen(x - a)

    loose = minimize(fun, [0, 0], args=0.5, tol=1e-2, variant=variant)
    same = minimize(fun, [0, 0], args=(0.5,), rho_end=1e-2, variant=variant)
    assert loose.nfev == same.nfev < minimize(fun, [0, 0], 0.5, variant=variant).nfev


def test_callbacks_see_the_best_so_far_for_free(spy, bowl, variant):
    fun, seen, points = spy(bowl), [], []

    def new_style(intermediate_result):
        assert intermediate_result.fun == min(fun.fs) == bowl(intermediate_result.x)
        seen.append(intermediate_result.x.copy())
        intermediate_result.x[:] = np.nan

    result = minimize(fun, [0, 0, 0], callback=new_style, variant=variant)
    minimize(bowl, [0, 0, 0], callback=points.append, variant=variant)
    np.testing.assert_array_equal(seen, points)
    assert len(seen) == result.nfev == minimize(bowl, [0, 0, 0], variant=variant).nfev


def test_a_stop_by_callback_is_no_success(spy, bowl, variant):
    fun = spy(bowl)

    def stop(x):
        if len(fun.fs) == 9:
            raise StopIteration

    result = minimize(fun, [0, 0], callback=stop, variant=variant)
    assert (result.success, result.status, result.nfev) == (False, Exit.CALLBACK, 9)


def test_limits(bowl, variant, capsys):
    result = minimize(bowl, [3, 3], f_target=0.01, variant=variant, disp=True)
    assert result.success and result.status is Exit.TARGET
    assert result.fun_history[-1] <= 0.01 < result.fun_history[:-1].min()
    assert f"{result.nfev} evaluations" in capsys.readouterr().out
    result = minimize(bowl, [3, 3], maxtime=0, variant=variant)
    assert (result.success, result.status, result.nfev) == (False, Exit.TIME, 1)
    result = minimize(rosen, [3, 3], maxiter=4, variant=variant)
    assert (result.success, result.status, result.nit) == (False, Exit.BUDGET, 4)
    assert capsys.readouterr().out == ""


def test_an_objective_may_change_its_argument(bowl, variant):
    def vandal(x):
        f, x[:] = bowl(x), np.nan
        return f

    expected = minimize(bowl, [0, 0], variant=variant).x_history
    np.testing.assert_array_equal(minimize(vandal, [0, 0], variant=variant).x_history, expected)


def test_derivatives_are_ignored_with_a_warning():
    with pytest.warns(RuntimeWarning, match="jac"):
        scipy.optimize.minimize(rosen, [0, 0], method=minimize, jac=scipy.optimize.rosen_der)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        scipy.optimize.minimize(rosen, [0, 0], method=minimize)


@pytest.mark.parametrize(
    ("given", "named"),
    [
        ({"bounds": [(1, 0), (0, 1)]}, "bounds"),
        ({"bounds": [(0, np.nan), (0, 1)]}, "bounds"),
        ({"bounds": [(0, 1)] * 3}, "bounds"),
        ({"bounds": [0, 1]}, "bounds"),
        ({"bounds": []}, "bounds"),
        ({"bounds": Bounds([0, 0, 0], [1, 1, 1])}, "bounds"),
        ({"x0": [0, np.nan]}, "x0"),
        ({"x0": [0, np.inf]}, "x0"),
        ({"x0": []}, "x0"),
        ({"x0": [[0, 1], [1, 0]]}, "x0"),
        ({"x0": [1j, 0]}, "x0"),
        ({"x0": ["a", "b"]}, "x0"),
        ({"x0": np.zeros(10**6)}, "3000"),
        ({"npt": 3}, "npt"),
        ({"npt": 7}, "npt"),
        ({"npt": 4.5}, "npt"),
        ({"rho_beg": 0}, "rho_beg"),
        ({"rho_beg": np.inf}, "rho_beg"),
        ({"rho_end": -1}, "rho_end"),
        ({"rho_end": np.nan}, "rho_end"),
        ({"rho_beg": 0.1, "rho_end": 1}, "rho_end"),
        ({"maxfev": 0}, "maxfev"),
        ({"maxfev": "9"}, "maxfev"),
        ({"maxtime": -1}, "maxtime"),
        ({"scale": [1, 2, 3]}, "scale"),
        ({"scale": [1, 0]}, "scale"),
        ({"variant": "papre"}, "variant.*'paper'"),
        ({"rhobeg": 1}, "rhobeg.*'rho_beg'"),
        ({"warm_strat": []}, "warm_strat.*'warm_start'"),
        ({"workers": 0}, "workers"),
        ({"callback": 3}, "callback"),
        ({"checkpoint": 3}, "checkpoint"),
        ({"warm_start": [([0], 1)]}, "warm_start"),
        ({"warm_start": [([0, 0], None)]}, "warm_start"),
        ({"constraints": LinearConstraint([1, 1, 1], 0, 1)}, "constraints"),
        ({"constraints": {"type": "equal", "fun": sum}}, "constraints"),
    ],
)
def test_bad_input_is_named_before_any_evaluation(given, named, spy):
    fun = spy(rosen)
    with pytest.raises((ValueError, TypeError), match=named):
        minimize(fun, **{"x0": [0, 0], **given})
    assert not fun.xs


@pytest.mark.parametrize("value", [None, "1", [1, 2], 1j, np.zeros(0)])
def test_a_value_that_is_no_number_is_named(value):
    with pytest.raises(ValueError, match="objective"):
        minimize(lambda x: value, [0, 0])


def test_an_objective_that_also_returns_its_gradient():
    with pytest.warns(RuntimeWarning, match="jac"):
        result = minimize(lambda x: (rosen(x), rosen_der(x)), X0, jac=True, maxfev=1)
    assert result.fun == rosen(X0)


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


@pytest.mark.parametrize("noise", [None, 0.0, 0.25])
def test_a_variant_that_measures_no_noise_reports_the_stated_level(noise, bowl):
    result = minimize(bowl, X0, variant="paper", noise=noise, f_target=0.1)
    assert (result.noise, result.status) == (noise or 0.0, Exit.TARGET)
    assert minimize(lambda x: np.nan, X0, variant="paper", noise=noise, maxfev=1).noise == 0


def test_the_result_takes_over_the_ledgers_points(monkeypatch):
    monkeypatch.setattr(ledger, "BLOCK", 4)
    monkeypatch.setattr(ledger, "PACKED", 40)
    run = Run(X0, maxfev=30)
    result = run._drive(Call(rosen, ()), None, None, None, None)
    assert all(np.shares_memory(x, result.x_history) for x in run._ledger.xs)
    assert result.fun_history.tolist() == [*map(rosen, result.x_history)]
