"""Ask and tell, batches, workers and warm starts."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import scipy.optimize
from scipy.optimize import Bounds, rosen

from trbbench import Optimizer, minimize
from trbbench.solver import Exit
from trbbench.solver.interface.pending import Exchange

X0 = [-1.0, 0.5, 0.0, 0.2]


def test_ask_and_tell_give_the_points_of_minimize(variant):
    optimizer = Optimizer(X0, [(-2, 0.9)] * 4, variant=variant)
    assert optimizer.result().status is Exit.RUNNING and optimizer.result().nfev == 0
    while not optimizer.done:
        first = optimizer.ask()
        x, first[:] = first.tolist(), np.nan
        assert optimizer.ask().tolist() == x
        optimizer.tell(x, rosen(x))
    expected = minimize(rosen, X0, bounds=[(-2, 0.9)] * 4, variant=variant)
    np.testing.assert_array_equal(optimizer.result().x_history, expected.x_history)
    assert optimizer.result().success
    with pytest.raises(RuntimeError, match="finished"):
        optimizer.ask()


@pytest.mark.parametrize("npt", [None, 9])
def test_a_batch_may_be_told_in_any_order(variant, npt):
    optimizer, rng = Optimizer(X0, variant=variant, npt=npt), np.random.default_rng(0)
    assert len(optimizer.ask_batch()) == (5 if variant == "plus" and not npt else 9)
    while not optimizer.done:
        for x in rng.permutation(optimizer.ask_batch()):
            optimizer.tell(x, rosen(x))
    expected = minimize(rosen, X0, variant=variant, npt=npt).x_history
    np.testing.assert_array_equal(optimizer.result().x_history, expected)


def test_a_batch_respects_the_budget(variant):
    assert len(Optimizer(X0, variant=variant, maxfev=3).ask_batch()) == 3


def test_a_wrong_tell_changes_nothing(variant):
    optimizer = Optimizer(X0, variant=variant)
    x = optimizer.ask()
    for point, value in [(x + 9, 1.0), (x[:2], 1.0), (x, None), (x, [1, 2])]:
        with pytest.raises(ValueError):
            optimizer.tell(point, value)
    optimizer.tell(x, 1.0)
    with pytest.raises(ValueError, match="once"):
        optimizer.tell(x, 1.0)
    assert optimizer.result().nfev == 1


def test_an_interrupt_inside_the_solver_loses_nothing(variant, monkeypatch):
    advance, calls = Exchange.advance, iter(range(10**6))

    def interrupted(self):
        if next(calls) == 40:
            self._core.throw(KeyboardInterrupt)
        advance(self)

    expected = minimize(rosen, X0, variant=variant, maxfev=60).x_history
    monkeypatch.setattr(Exchange, "advance", interrupted)
    optimizer, interrupts = Optimizer(X0, variant=variant, maxfev=60), 0
    while optimizer._ledger.nfev < 60:
        try:
            optimizer.tell(x := optimizer.ask(), rosen(x))
        except KeyboardInterrupt:
            interrupts += 1
    assert interrupts == 1
    np.testing.assert_array_equal(optimizer.result().x_history, expected)


def test_workers_give_the_serial_result(variant):
    serial = minimize(rosen, X0, variant=variant)
    with ThreadPoolExecutor(3) as pool:
        for workers in (2, map, pool.map):
            result = minimize(rosen, X0, variant=variant, workers=workers)
            np.testing.assert_array_equal(result.x_history, serial.x_history)


def test_workers_that_cannot_pickle_the_objective():
    with pytest.raises(ValueError, match="workers=2"):
        minimize(lambda x: 0.0, X0, workers=2)


def test_a_failure_in_a_batch_keeps_the_other_values(variant):
    def fun(x):
        if x[1] > X0[1]:
            raise OSError("licence server")
        return rosen(x)

    with pytest.raises(OSError, match="licence") as caught:
        minimize(fun, X0, variant=variant, workers=lambda f, xs: [f(x) for x in xs])
    assert caught.value.partial_result.nfev == (4 if variant == "plus" else 8)


@pytest.mark.parametrize("n", [3, 30])
def test_a_warm_start_from_the_same_problem_carries_on(bowl, variant, n):
    cold = minimize(bowl, np.full(n, -1.0), variant=variant)
    earlier = minimize(bowl, np.full(n, -1.0), variant=variant, maxfev=cold.nfev // 2)
    warm = minimize(bowl, np.full(n, -1.0), variant=variant, warm_start=earlier)
    np.testing.assert_array_equal(warm.x_history, cold.x_history[earlier.nfev :])


def test_a_warm_start_from_another_solver_saves_evaluations(spy, variant):
    other, fun = spy(rosen), spy(rosen)
    scipy.optimize.minimize(other, np.zeros(4), method="Nelder-Mead", options={"maxfev": 400})
    warm = minimize(
        fun, np.zeros(4), variant=variant, warm_start=zip(other.xs, other.fs, strict=True)
    )
    assert warm.success and warm.fun < 1e-8
    assert warm.nfev == len(fun.xs) < 0.7 * minimize(rosen, np.zeros(4), variant=variant).nfev
    assert not {x.tobytes() for x in fun.xs} & {x.tobytes() for x in other.xs}


@pytest.mark.parametrize("box", [(0.6, 2.0), (-1.0, 0.3), (5.0, 6.0)])
def test_a_warm_start_under_new_bounds(spy, bowl, variant, box):
    earlier = minimize(bowl, [1.0, 1.0, 1.0], variant=variant)
    pairs = zip(earlier.x_history.tolist(), earlier.fun_history, strict=True)
    fun, x0 = spy(bowl), np.full(3, np.mean(box))
    result = minimize(fun, x0, bounds=Bounds(*box), variant=variant, warm_start=pairs)
    assert box[0] <= np.min(fun.xs) and np.max(fun.xs) <= box[1]
    assert result.success and (result.x == np.clip(0.5, *box)).all()


def test_untidy_known_points(bowl, variant):
    line = [(np.full(3, t), bowl(np.full(3, t))) for t in np.linspace(0, 0.4, 9)]
    pairs = [*line, *line, (np.ones(3), np.nan), (np.full(3, 0.41), np.inf)]
    assert minimize(bowl, np.zeros(3), variant=variant, warm_start=pairs).fun < 1e-9


def test_a_known_point_may_be_the_answer(bowl, variant):
    result = minimize(bowl, [0, 0], variant=variant, warm_start=[([0.5, 0.5], 0.0)], maxfev=2)
    assert (result.x.tolist(), result.fun, result.nfev) == ([0.5, 0.5], 0, 2)
