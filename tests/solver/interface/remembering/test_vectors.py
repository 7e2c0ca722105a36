"""Residuals and constraint values in checkpoints, in warm starts, and on disk."""

import json
import pickle
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, NonlinearConstraint

from trbbench import CheckpointError, Optimizer, least_squares, minimize
from trbbench.solver.interface.calls import fit_result
from trbbench.solver.interface.remembering import rows

X0, T = [3.0, 1.0, 0.5], np.linspace(0, 3, 7)
LIMITS = [
    NonlinearConstraint(lambda x: x[:2] ** 2, 0, [16, 4]),
    LinearConstraint([1, 1, 1], 1, 5),
    {"type": "ineq", "fun": lambda x, a: a - x[0] * x[1], "args": (4,)},
]


def residuals(x):
    return x[0] * np.exp(-x[1] * T) + x[2] - np.cos(T / 2) if x[2] < 0.51 else np.nan


def cost(x):
    return float(np.sum(np.square(residuals(x))))


RUNS = {
    "fit": lambda fun=residuals, **more: least_squares(fun, X0, loss="soft_l1", **more),
    "limited": lambda fun=cost, **more: minimize(fun, X0, constraints=LIMITS, **more),
    "both": lambda fun=residuals, **more: least_squares(fun, X0, constraints=LIMITS, **more),
}


@pytest.mark.parametrize("name", RUNS)
def test_a_run_resumes_and_warm_starts_exactly(name, spy, tmp_path):
    run, path = RUNS[name], tmp_path / "run.ckpt"
    whole, first = run(maxfev=14), run(maxfev=8, checkpoint=path)
    fun = spy(cost if name == "limited" else residuals)
    resumed = run(fun, maxfev=14, checkpoint=path)
    np.testing.assert_array_equal(fun.xs, whole.x_history[8:])
    np.testing.assert_array_equal(run(maxfev=6, warm_start=first).x_history, fun.xs)
    for result in (resumed, Optimizer.load(path).result()):
        np.testing.assert_equal(dict(result), dict(whole))


def test_a_checkpoint_is_of_one_kind_of_run(tmp_path):
    path = tmp_path / "run.ckpt"
    RUNS["both"](maxfev=5, checkpoint=path)
    for name, differing in [("fit", "loss"), ("limited", "loss")]:
        with pytest.raises(CheckpointError, match=differing):
            RUNS[name](checkpoint=path)
    with pytest.raises(CheckpointError, match="constraints"):
        least_squares(residuals, X0, constraints=LIMITS[:2], checkpoint=path)
    with pytest.raises(ValueError, match="changed from 7 to 6"):
        RUNS["both"](lambda x: T[:6], checkpoint=path)


def test_damage_to_a_vector_is_noticed_and_a_torn_one_is_dropped(tmp_path):
    path = tmp_path / "run.ckpt"
    RUNS["both"](maxfev=2, checkpoint=path)
    good = path.read_bytes()
    for k in range(len(good) - 130, len(good)):
        path.write_bytes(good[:k] + bytes([good[k] ^ 64]) + good[k + 1 :])
        with pytest.raises(CheckpointError, match="damaged"):
            Optimizer.load(path)
    path.write_bytes(good + good[-128:-30])
    assert RUNS["both"](maxfev=3, checkpoint=path).nfev == Optimizer.load(path).result().nfev == 3


def test_a_loss_that_is_a_function_must_be_given_again(tmp_path):
    def loss(z):
        return [z, np.ones_like(z), 0 * z]

    first = least_squares(residuals, X0, loss=loss, maxfev=6, checkpoint=tmp_path / "run.ckpt")
    with pytest.raises(ValueError, match="loss="):
        Optimizer.load(tmp_path / "run.ckpt")
    assert Optimizer.load(tmp_path / "run.ckpt", loss=loss).result().cost == first.cost


@pytest.mark.filterwarnings("ignore:the run cannot be retraced")
def test_the_file_of_version_3_opens_with_its_vectors():
    stem = Path(__file__).parent / "data/version3-vectors"
    expected = json.loads(stem.with_suffix(".json").read_text())
    result = Optimizer.load(stem.with_suffix(".ckpt")).result()
    found = result.x_history, result.fun_history, result.residual_history, *result.constr_history
    np.testing.assert_equal([array.tolist() for array in found], list(expected.values()))
    assert result.names == ["a", "b"]


def test_a_warm_start_needs_every_vector():
    with pytest.raises(ValueError, match="triples"):
        RUNS["limited"](warm_start=[(X0, 1.0)])
    with pytest.raises(ValueError, match="0 nonlinear constraints"):
        RUNS["limited"](warm_start=minimize(cost, X0, maxfev=3))
    with pytest.raises(ValueError, match="no residuals"):
        RUNS["fit"](warm_start=minimize(cost, X0, maxfev=3))


def test_a_known_point_wins_only_if_it_is_feasible():
    known = [
        ([1, 1, 0], -1.0, [[1, 1], 3]),
        ([3, 2, 0], -2.0, [9, 4, -2]),
        ([0, 0, 0], -3.0, [0, 0, 4]),
    ]
    first = RUNS["limited"](warm_start=known, maxfev=1)
    assert first.x.tolist() == RUNS["limited"](warm_start=first, maxfev=1).x.tolist() == [1, 1, 0]


def test_rows_on_disk_change_nothing(monkeypatch):
    whole = RUNS["both"](maxfev=14)
    for module in (rows, fit_result):
        monkeypatch.setattr(module, "IN_MEMORY", 200)
    spilled = pickle.loads(pickle.dumps(RUNS["both"](maxfev=14)))
    assert "on disk" in repr(spilled.residual_history)
    np.testing.assert_array_equal(spilled.residual_history, whole.residual_history)
    np.testing.assert_array_equal(spilled.fun, whole.fun)


def test_memory_does_not_grow_with_the_rows(monkeypatch, tmp_path):
    monkeypatch.setattr(rows, "IN_MEMORY", 0)
    monkeypatch.setattr(fit_result, "IN_MEMORY", 0)
    t, options = (
        np.linspace(1, 2, 20_000),
        {"variant": "paper", "checkpoint": tmp_path / "run.ckpt"},
    )

    def fun(x):
        return t * np.sum((10 * (x[1:] - x[:-1] ** 2)) ** 2 + (1 - x[:-1]) ** 2) ** 0.5

    least_squares(fun, np.zeros(6), maxfev=100, **options)
    tracemalloc.start()
    result = least_squares(fun, np.zeros(6), maxfev=200, **options)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert result.nfev == 200 and peak < 40 * t.nbytes
    np.testing.assert_array_equal(result.residual_history[50], fun(result.x_history[50]))
