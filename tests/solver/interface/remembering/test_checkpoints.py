import json
import os
import signal
import stat
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.optimize import rosen

from trbbench import CheckpointError, Optimizer, least_squares, minimize
from trbbench.solver.interface.remembering import checkpoint

X0 = [-1.0, 0.5, 0.0]
RECORD = 8 * 4 + 4


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.ckpt"


def advance(optimizer, count):
    for _ in range(count):
        optimizer.tell(x := optimizer.ask(), rosen(x))
    return optimizer


def test_save_and_load_after_every_evaluation(path, variant):
    options = {"bounds": [(-2, None)] * 3, "variant": variant, "scale": [1, 2, 3], "maxfev": 30}
    options["warm_start"] = [([0, 0, 1], rosen([0, 0, 1])), ([1, 0, 0], np.nan)]
    Optimizer(X0, **options).save(path)
    while not (optimizer := Optimizer.load(path)).done:
        advance(optimizer, 1).save(path)
    expected = minimize(rosen, X0, **options)
    np.testing.assert_array_equal(optimizer.result().x_history, expected.x_history)
    assert not Optimizer.load(path, maxfev=31).done


def test_a_batch_half_told_survives(path, variant):
    optimizer = Optimizer(X0, variant=variant)
    batch = optimizer.ask_batch()
    optimizer.tell(batch[2], 1.0)
    optimizer.save(path)
    np.testing.assert_array_equal(Optimizer.load(path).ask_batch(), np.delete(batch, 2, axis=0))


@pytest.mark.parametrize("error", [KeyboardInterrupt, RuntimeError, StopIteration])
@pytest.mark.parametrize("after", [0, 3, 25])
def test_an_exception_costs_no_evaluation(spy, path, variant, error, after):
    fun = spy(rosen)

    def failing(x):
        if len(fun.xs) == after:
            raise error
        return fun(x)

    with pytest.raises(error) as caught:
        minimize(failing, X0, variant=variant, checkpoint=path)
    assert caught.value.partial_result.nfev == after
    result = minimize(fun, X0, variant=variant, checkpoint=path)
    again = minimize(fun, X0, variant=variant, checkpoint=path)
    np.testing.assert_array_equal(fun.xs, minimize(rosen, X0, variant=variant).x_history)
    assert result.success and again.success and result.nfev == again.nfev == len(fun.xs)


KILLED = """
import os, sys
from scipy.optimize import rosen
from trbbench import minimize
calls = iter(range(99))
def fun(x):
    if next(calls) == 33:
        os.kill(os.getpid(), 9)
    return rosen(x)
minimize(fun, [-1.0, 0.5, 0.0], variant=sys.argv[2], checkpoint=sys.argv[1])
"""


def test_kill_9(spy, path, variant):
    child = subprocess.run([sys.executable, "-c", KILLED, path, variant], check=False)
    assert child.returncode == -signal.SIGKILL
    fun = spy(rosen)
    minimize(fun, X0, variant=variant, checkpoint=path)
    np.testing.assert_array_equal(fun.xs, minimize(rosen, X0, variant=variant).x_history[33:])


def test_kill_9_keeps_every_vector_of_a_fit(spy, path):
    fit = KILLED.replace("minimize", "least_squares").replace("rosen(x)", "[rosen(x), *x]")
    child = subprocess.run([sys.executable, "-c", fit, path, "plus"], check=False)
    assert child.returncode == -signal.SIGKILL
    whole = least_squares(lambda x: [rosen(x), *x], X0)
    resumed = least_squares(fun := spy(lambda x: [rosen(x), *x]), X0, checkpoint=path)
    np.testing.assert_array_equal(fun.xs, whole.x_history[33:])
    np.testing.assert_array_equal(resumed.residual_history, whole.residual_history)


def test_a_torn_append_is_dropped_and_a_budget_can_grow(spy, path, variant):
    minimize(rosen, X0, variant=variant, checkpoint=path, maxfev=20)
    path.write_bytes(path.read_bytes() + b"\x01" * (RECORD - 5))
    fun = spy(rosen)
    minimize(fun, X0, variant=variant, checkpoint=path, maxfev=40)
    whole = minimize(rosen, X0, variant=variant, maxfev=40).x_history
    np.testing.assert_array_equal(fun.xs, whole[20:])
    np.testing.assert_array_equal(Optimizer.load(path).result().x_history, whole)


def test_each_evaluation_is_written_once(path, monkeypatch):
    records, written = checkpoint._records, []
    monkeypatch.setattr(
        checkpoint, "_records", lambda *a: (written.append(r) or r for r in records(*a))
    )
    minimize(rosen, X0, checkpoint=path, maxfev=30)
    optimizer = Optimizer.load(path, maxfev=30)
    assert sum(map(len, written)) == 30 * RECORD and optimizer.done
    optimizer = Optimizer(X0)
    for _ in range(30):
        advance(optimizer, 1).save(path.with_suffix(".other"))
    assert sum(map(len, written)) == 60 * RECORD


def test_any_damage_is_named_and_the_file_is_kept(spy, path):
    advance(Optimizer(X0), 5).save(path)
    good, fun = path.read_bytes(), spy(rosen)
    flipped = [good[:k] + bytes([good[k] ^ 4]) + good[k + 1 :] for k in range(len(good))]
    for data in [*flipped, *(good[:k] for k in range(1, len(good)))]:
        path.write_bytes(data)
        for use in (Optimizer.load, Optimizer(X0).save, lambda p: minimize(fun, X0, checkpoint=p)):
            with pytest.raises(CheckpointError, match=r"run\.ckpt"):
                use(path)
        assert path.read_bytes() == data
    assert not fun.xs


@pytest.mark.parametrize(
    "change",
    [
        {"x0": [0, 0, 0]},
        {"x0": [0, 0]},
        {"bounds": [(-5, 5)] * 3},
        {"variant": "ball"},
        {"rho_beg": 0.3},
        {"warm_start": [([0, 0, 0], 2.0)]},
    ],
)
def test_another_problem_is_named_and_the_file_is_kept(path, change):
    minimize(rosen, X0, checkpoint=path, maxfev=9)
    before, arguments = path.read_bytes(), {"x0": X0, **change}
    with pytest.raises(CheckpointError, match=rf"run\.ckpt.*{next(iter(change))}"):
        minimize(rosen, checkpoint=path, **arguments)
    with pytest.raises(CheckpointError):
        Optimizer(**arguments).save(path)
    assert path.read_bytes() == before
    Optimizer(**arguments).save(path, overwrite=True)
    assert Optimizer.load(path).result().nfev == 0


def test_a_run_that_is_behind_does_not_overwrite_one_ahead(path):
    behind = advance(Optimizer(X0), 5)
    behind.save(path)
    advance(Optimizer.load(path), 5).save(path)
    with pytest.raises(CheckpointError, match="lacks"):
        advance(behind, 1).save(path)
    assert Optimizer.load(path).result().nfev == 10


def test_an_unwritable_path_fails_before_any_evaluation(spy, path):
    fun = spy(rosen)
    with pytest.raises(OSError, match="checkpoint"):
        minimize(fun, X0, checkpoint=path / "nowhere")
    assert not fun.xs


def test_a_run_that_cannot_be_retraced_keeps_its_evaluations(spy, path, variant):
    optimizer = advance(Optimizer(X0, variant=variant), 40)
    optimizer._ledger.xs[20] = optimizer._ledger.xs[20] + 1e-13  # as another processor might
    optimizer.save(path)
    with pytest.warns(RuntimeWarning, match="retraced"):
        resumed = advance(Optimizer.load(path), 10)
    resumed.save(path)
    fun = spy(rosen)
    result = minimize(fun, X0, variant=variant, checkpoint=path)
    assert result.fun < 1e-8 and result.nfev == 50 + len(fun.xs)
    assert fun.xs[0].tolist() == resumed.ask().tolist()


@pytest.mark.filterwarnings("ignore:the run cannot be retraced")
@pytest.mark.parametrize("version", range(1, checkpoint.VERSION + 1))
def test_each_format_version_opens_whole(version):
    folder = Path(__file__).parent / "data"
    expected = json.loads((folder / f"version{version}.json").read_text())
    optimizer = Optimizer.load(folder / f"version{version}.ckpt")
    assert optimizer.result().x_history.tolist() == expected["x"]
    assert optimizer.result().fun_history.tolist() == expected["f"]
    assert advance(optimizer, 5).result().nfev == len(expected["f"]) + 5


@pytest.mark.filterwarnings("ignore:the run cannot be retraced")
@pytest.mark.parametrize("given", [{}, {"rho_end": 1e-6}, {"tol": 1e-6}])
def test_version_1_resumes_whether_or_not_rho_end_was_given(path, given):
    released = Path(__file__).parents[3] / "promises/released"
    path.write_bytes((released / "plus.ckpt").read_bytes())
    xs = json.loads((released / "checkpoints.json").read_text())["plus"]["x"]
    call = {"x0": xs[0], "bounds": [(-2, 2)] * 4, "checkpoint": path}
    with pytest.raises(CheckpointError, match="rho_end"):
        minimize(rosen, **call, rho_end=1e-5)
    assert minimize(rosen, **call, **given, maxfev=42).x_history[:40].tolist() == xs
    advance(Optimizer.load(path, maxfev=50), 2).save(path)
    assert minimize(rosen, **call, **given, maxfev=44).x_history[:40].tolist() == xs


@pytest.mark.parametrize("tail", [bytes(2 * RECORD), bytes(4096), b"\xff" * (3 * RECORD + 1)])
def test_a_power_cut_keeps_all_before_the_first_bad_record(spy, path, tail):
    minimize(rosen, X0, checkpoint=path, maxfev=10)
    committed = path.read_bytes()
    whole = minimize(rosen, X0, checkpoint=path, maxfev=14).x_history
    later = path.read_bytes()[len(committed) :]
    path.write_bytes(committed + later[: 2 * RECORD] + tail + later[3 * RECORD :])
    fun = spy(rosen)
    minimize(fun, X0, checkpoint=path, maxfev=14)
    np.testing.assert_array_equal(fun.xs, whole[12:])
    assert path.read_bytes()[len(committed) :] == later


@pytest.mark.parametrize("macos", [False, True])
def test_the_file_is_synced_before_its_rename_and_the_folder_after(path, monkeypatch, macos):
    synced = []

    def note(descriptor, *command):
        synced.append((stat.S_ISDIR(os.fstat(descriptor).st_mode), path.exists(), bool(command)))

    monkeypatch.setattr(os, "fsync", note)
    fcntl = SimpleNamespace(F_FULLFSYNC=51, fcntl=note) if macos else None
    monkeypatch.setitem(sys.modules, "fcntl", fcntl)
    Optimizer(X0).save(path)
    assert synced == [(False, False, macos), (True, True, macos)]


@pytest.mark.filterwarnings("ignore:the run cannot be retraced")
@pytest.mark.parametrize("paid", [6, 30, 1000])
def test_no_point_of_a_run_that_cannot_be_retraced_is_evaluated_again(spy, path, paid):
    def rounded(x):  # inexact values make the method return to a point, to test for noise
        return float(f"{rosen(x) + 1:.5g}")

    optimizer = Optimizer(X0, maxfev=paid)
    while not optimizer.done:
        optimizer.tell(x := optimizer.ask(), rounded(x))
    optimizer._ledger.xs[1] = optimizer._ledger.xs[1] + 1e-13
    optimizer.save(path)
    fun = spy(rounded)
    assert minimize(fun, X0, checkpoint=path).fun < 1.01
    assert not {x.tobytes() for x in fun.xs} & {x.tobytes() for x in optimizer._ledger.xs}
