"""No finished evaluation is lost among workers, and no worker outlives its solve."""

import _thread
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial
from multiprocessing.pool import ThreadPool

import numpy as np
import psutil
import pytest
from scipy.optimize import rosen

from trbbench import Optimizer, minimize
from trbbench.solver.interface.remembering import checkpoint

X0 = [-1.0, 0.5, 0.0]
LONGER_X0 = [*X0, 0.2]
FORMS = {
    "map of an executor": (ThreadPoolExecutor, lambda pool: pool.map),
    "executor": (ThreadPoolExecutor, lambda pool: pool),
    "map of a pool": (ThreadPool, lambda pool: pool.map),
    "own map": (ThreadPoolExecutor, lambda pool: lambda f, xs: list(pool.map(f, xs))),
}


def eventually(condition):
    for _ in range(3000):
        if condition():
            return True
        time.sleep(0.01)
    return False


@pytest.mark.parametrize("form", FORMS)
def test_values_are_saved_while_the_first_point_still_runs(tmp_path, form):
    path, (kind, workers), saved = tmp_path / "run.ckpt", FORMS[form], []

    def fun(x):
        if x.tolist() == X0:
            saved.append(eventually(lambda: len(checkpoint.read(path).fs) == 6))
            raise KeyboardInterrupt
        return rosen(x)

    with kind(3) as pool, pytest.raises(KeyboardInterrupt) as caught:
        minimize(fun, X0, variant="paper", checkpoint=path, workers=workers(pool))
    assert saved == [True] and caught.value.partial_result.nfev == 6
    assert Optimizer.load(path).ask_batch().tolist() == [X0]
    with kind(3) as pool:
        resumed = minimize(rosen, X0, variant="paper", checkpoint=path, workers=workers(pool))
    np.testing.assert_array_equal(resumed.x_history, minimize(rosen, X0, variant="paper").x_history)


@pytest.fixture
def terminal():
    """Ctrl-C raises, though a shell's background job would ignore it."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def test_ctrl_c_starts_nothing_more_and_keeps_no_failure_that_it_caused(tmp_path, terminal):
    path, calls, over = tmp_path / "run.ckpt", [], threading.Event()

    def fun(x):
        calls.append(x)
        if len(calls) == 3:
            eventually(lambda: len(checkpoint.read(path).fs) == 2)
            _thread.interrupt_main()
            return np.nan  # as when Ctrl-C has killed the simulation
        if len(calls) > 3:
            over.wait(30)
        return rosen(x)

    with ThreadPoolExecutor(1) as pool:
        with pytest.raises(KeyboardInterrupt):
            minimize(fun, X0, variant="paper", checkpoint=path, workers=pool)
        over.set()
    assert len(calls) <= 4
    assert checkpoint.read(path).fs.tolist() == [rosen(x) for x in calls[:2]]


@pytest.mark.parametrize("count", [0, 99])
def test_a_map_that_gives_too_few_or_too_many_values(count):
    with pytest.raises(ValueError, match=f"returned {count} values"):
        minimize(rosen, X0, variant="paper", workers=lambda f, xs: [1.0] * count)


PROCESSES = """
import multiprocessing, os, threading, time
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from trbbench import minimize

class Two(Exception):
    def __init__(self, code, text):
        super().__init__(f"{code}: {text}")
        self.code, self.lock = code, threading.Lock()

class Formats(Exception):
    def __init__(self, code):
        super().__init__(f"code {code}")

def fun(x, kind):
    class Local(Exception): pass
    if x[2] < 0:
        if kind == "crash":
            time.sleep(0.3)
            os._exit(1)
        raise {"two": Two(7, "no licence"), "formats": Formats(7), "local": Local("odd")}[kind]
    return x @ x

def show(kind, workers):
    try:
        minimize(fun, [1.0, 1.0, 0.0], kind, variant="paper", workers=workers)
    except Exception as e:
        text = "A worker ended" in e.__notes__[0] if isinstance(e, BrokenExecutor) else e
        print(type(e).__name__, text, getattr(e, "code", ""), e.partial_result.nfev)

multiprocessing.set_start_method("fork")
for kind in ("two", "formats", "local", "crash"):
    show(kind, 2)
with ProcessPoolExecutor(2) as executor:
    show("two", executor)
with multiprocessing.Pool(2) as pool:
    show("two", pool.map)
print(multiprocessing.active_children())
multiprocessing.set_start_method("spawn", force=True)
show("two", 2)
"""


def test_errors_in_processes_reach_the_caller_with_the_other_values():
    done = subprocess.run([sys.executable, "-c", PROCESSES], capture_output=True, text=True)
    assert done.stderr == "" and done.stdout.splitlines() == [
        "Two 7: no licence 7 6",
        "Formats code 7  6",
        "RuntimeError the objective raised fun.<locals>.Local: odd  6",
        "BrokenProcessPool True  6",
        "Two 7: no licence 7 6",
        "Two 7: no licence 7 6",
        "[]",
        "Two 7: no licence 7 6",
    ]


STUCK = """
import os, signal, time
from trbbench import minimize
def fun(x):
    os.write(1, b"%d\\n" % os.getpid())
    time.sleep(60)
signal.signal(signal.SIGINT, signal.default_int_handler)
minimize(fun, [0.0, 0.0], variant="paper", workers=2)
"""


@pytest.mark.parametrize("signal", [2, 9])
def test_workers_end_with_their_parent(signal):
    def gone(worker):
        try:
            return worker.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    command = [sys.executable, "-c", STUCK]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as parent:
        workers = [psutil.Process(int(parent.stdout.readline())) for _ in range(2)]
        parent.send_signal(signal)
        assert eventually(lambda: all(map(gone, workers)))


def test_workers_give_the_serial_result(variant):
    serial = minimize(rosen, LONGER_X0, variant=variant)
    with ThreadPoolExecutor(3) as pool:
        for workers in (2, map, pool.map):
            result = minimize(rosen, LONGER_X0, variant=variant, workers=workers)
            np.testing.assert_array_equal(result.x_history, serial.x_history)


def test_a_pool_that_cannot_pickle_the_objective():
    with ProcessPoolExecutor(2) as pool, pytest.raises(ValueError, match="can be pickled"):
        minimize(lambda x: 0.0, LONGER_X0, workers=pool)


MODEL = """
from concurrent.futures import ThreadPoolExecutor
POOL, centre = ThreadPoolExecutor(1), 0.0
def distance(x):
    return POOL.submit(lambda: float((x - centre) @ (x - centre))).result(timeout=20)
"""
NO_GUARD = """
import os, threading, warnings, model, numpy
from trbbench import minimize
print("once")
here, lock, model.centre = os.getpid(), threading.Lock(), 3.0
def show(fun):
    with warnings.catch_warnings(record=True) as caught:
        result = minimize(fun, [0.0, 0.0], variant="paper", maxfev=5, workers=2)
    print(result.fun_history[0], any("one point at a time" in str(w.message) for w in caught))
def locked(x):
    with lock:
        return float(os.getpid() != here)
show(locked)  # no thread yet, so a fork inherits the lock
model.distance(numpy.zeros(2))
show(lambda x: model.distance(x) + (os.getpid() != here))
show(locked)
"""


@pytest.mark.skipif(sys.platform != "linux" or sys.version_info >= (3, 14), reason="no fork")
def test_an_objective_that_needs_a_running_thread_in_a_script_without_a_guard(tmp_path):
    (tmp_path / "model.py").write_text(MODEL)
    (tmp_path / "script.py").write_text(NO_GUARD)
    blas = os.environ | {"OPENBLAS_NUM_THREADS": "2"}  # its threads are no reason not to fork
    command = [sys.executable, tmp_path / "script.py"]
    done = subprocess.run(command, capture_output=True, text=True, env=blas)
    assert done.stdout.splitlines() == ["once", "1.0 False", "19.0 False", "0.0 True"], done.stderr


def backwards(f, xs):
    """As a pool of processes would: on copies, and with each result pickled."""
    return [pickle.loads(pickle.dumps(f(x.copy()))) for x in reversed(xs)]


def test_values_out_of_order_keep_their_points(variant):
    def uneven(x):
        time.sleep(0.002 * (hash(x.tobytes()) % 3))
        return rosen(x)

    serial = minimize(rosen, LONGER_X0, variant=variant, maxfev=40)
    with ThreadPool(4) as pool:
        for workers in (pool.imap_unordered, partial(pool.imap_unordered, chunksize=1), backwards):
            result = minimize(uneven, LONGER_X0, variant=variant, maxfev=40, workers=workers)
            assert result.fun_history.tolist() == [rosen(x) for x in result.x_history]
            np.testing.assert_array_equal(result.x, serial.x)


def test_a_map_may_treat_values_as_numbers_or_make_its_own():
    serial = minimize(rosen, X0, variant="paper", maxfev=20)
    for workers in (
        lambda f, xs: np.array([f(x) + 0.0 for x in np.array(xs)]),
        lambda f, xs: rosen(np.transpose(xs)),
    ):
        result = minimize(rosen, X0, variant="paper", maxfev=20, workers=workers)
        np.testing.assert_array_equal(result.fun_history, serial.fun_history)


def test_a_failure_in_a_batch_keeps_the_other_values(variant):
    def fun(x):
        if x[1] > LONGER_X0[1]:
            raise OSError("licence server")
        return rosen(x)

    with pytest.raises(OSError, match="licence") as caught:
        minimize(fun, LONGER_X0, variant=variant, workers=lambda f, xs: [f(x) for x in xs])
    assert caught.value.partial_result.nfev == (4 if variant == "plus" else 8)
