"""Ask and tell, batches, workers and warm starts."""

import copy
import pickle

import numpy as np
import pytest
from scipy.optimize import rosen

from trbbench import Optimizer, minimize
from trbbench.solver import Exit
from trbbench.solver.interface.methods.exchange import Exchange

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
