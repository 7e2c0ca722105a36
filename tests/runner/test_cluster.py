"""A real Dask scheduler and two workers, all on 127.0.0.1."""

import json
import signal
import socket
from types import SimpleNamespace

import numpy as np
import pandas as pd
import psutil
import pytest

from trbbench.inputs import InputError
from trbbench.runner import cluster
from trbbench.runner.store import read_study

pytest.importorskip("distributed")

LOCAL = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


@pytest.fixture
def dask(lab, monkeypatch):
    """The scheduler's address, its process, and the workers' processes."""
    monkeypatch.setenv("DASK_TEMPORARY_DIRECTORY", str(lab.folder))
    monkeypatch.setenv("DASK_LOGGING__DISTRIBUTED", "critical")
    file = lab.folder / "scheduler.json"
    scheduler = lab.spawn("-m", "dask", "scheduler", *LOCAL, "--port", 0, "--scheduler-file", file)
    lab.wait_for(lambda: file.exists() and file.read_text().endswith("}"))
    address = json.loads(file.read_text())["address"]
    start = "-m", "dask", "worker", address, *LOCAL, "--nthreads", 1, "--no-nanny"
    workers = [lab.spawn(*start, cwd=lab.write(f"node{i}/x", "").parent) for i in range(2)]
    with cluster.connect(address) as client:
        client.wait_for_workers(2, timeout=120)
    return address, scheduler, workers


def test_results_equal_a_local_run_though_a_worker_is_killed(lab, dask):
    address, _, workers = dask
    lab.catalogue(sizes=[1, 2, 3, 4])
    lab.solvers("def aborts(problem):\n    walk(problem)\n    if problem.n == 3: os.abort()")
    solvers = "mine.py:gated,mine.py:aborts,nelder-mead"
    command = lab.start(*lab.arguments(solvers), "--scheduler", address)
    child = psutil.Process(int(lab.wait_for(lambda: lab.started("hung"))[0][2]))
    doomed = [child, *child.children()]
    lab.write("open", "")
    (victim,) = (worker for worker in workers if worker.pid == child.ppid())
    victim.kill()
    output = command.communicate(timeout=200)[0]
    assert command.returncode == 1 and "1 of 12 runs failed (1 crashed)" in output, output
    lab.wait_for(lambda: lab.gone(doomed))
    (survivor,) = (worker for worker in workers if worker.poll() is None)
    lab.wait_for(lambda: lab.gone(psutil.Process(survivor.pid).children()))

    lab.run(solvers, out="local")
    there, here = read_study(lab.out), read_study("local")
    columns = ["problem", "solver", "repeat", "status", "nfev", "f", "f0", "message"]
    pd.testing.assert_frame_equal(there.runs[columns], here.runs[columns])
    for run in here.runs[columns[:3]].itertuples(index=False):
        np.testing.assert_array_equal(there.history(*run), here.history(*run))
    assert not list(lab.folder.glob("node*/**/*.sqlite"))


def test_a_time_limit_an_interrupt_and_a_lost_scheduler(lab, dask):
    address, scheduler, workers = dask
    run = lab.run("mine.py:gated", scheduler=address, timeout=3).iloc[0]
    assert (run.status, run.nfev) == ("timeout", 1)

    def hang():
        before = len(lab.started("hung"))
        command = lab.start(
            *lab.arguments("mine.py:gated"),
            *("--scheduler", address),
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )
        return command, int(lab.wait_for(lambda: lab.started("hung")[before:])[0][2])

    command, pid = hang()
    child = psutil.Process(pid)
    command.send_signal(signal.SIGINT)
    assert command.wait(timeout=60) == 130
    lab.wait_for(lambda: lab.gone([child]))
    assert [worker.poll() for worker in workers] == [None, None]

    command, _ = hang()
    scheduler.kill()
    output = command.communicate(timeout=120)[0]
    assert command.returncode == 2 and "cluster was lost" in output, output


def test_each_loss_of_the_last_worker_is_told_once(monkeypatch, lab):
    monkeypatch.setattr(cluster, "WATCH_SECONDS", 0)
    counts, said = [0, 0, 2, 1, 0, 0, 1, 0], []
    with cluster._watched(SimpleNamespace(nthreads=lambda: counts.pop(0)), said.append):
        lab.wait_for(lambda: len(said) == 3 and not counts)
    assert "no worker yet" in said[0] and said[1:] == [cluster.LAST_WORKER_LEFT] * 2


def test_an_address_where_nobody_answers_is_bad_input(lab, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.5)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="no Dask scheduler answers"):
            lab.run("mine.py:walk", scheduler=f"tcp://127.0.0.1:{silent.getsockname()[1]}")
    assert not lab.out.exists()
