"""Runs tasks on a Dask cluster.

Each Dask thread drives a child process just as a local run does. So a solver that aborts or
hangs costs no Dask worker, and only the client ever sees the store.
"""

from __future__ import annotations

import threading
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING
from uuid import uuid4

from trbbench.experiment.task import Task
from trbbench.inputs import InputError
from trbbench.inputs.advice import pip
from trbbench.runner.errors import ClusterError
from trbbench.runner.process import Worker
from trbbench.store.records import Run
from trbbench.store.status import Status

if TYPE_CHECKING:
    from distributed import Client

CONNECT_SECONDS = 10
WATCH_SECONDS = 2
LAST_WORKER_LEFT = (
    "The cluster's last worker has gone. Waiting for another; if its jobs have expired, submit "
    "more. Finished runs are stored, and after Ctrl-C the same command resumes."
)
IDLE_SECONDS = 60  # after which a child is ended, in case its client was killed


@contextmanager
def connect(address: str) -> Iterator[Client]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask: " + pip("'dask[distributed]'")) from None
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"no Dask scheduler answers at {address!r}: {error}") from None
    try:
        yield client
    finally:
        with suppress(OSError):
            client.close(timeout=2)


@contextmanager
def _watched(client: Client, warn: Callable[[str], None]) -> Iterator[None]:
    """Say so whenever the cluster is left without a worker, since nothing else would happen."""
    ended = threading.Event()

    def watch() -> None:
        had_workers, text = True, "The cluster has no worker yet. Waiting for one."
        with suppress(Exception, CancelledError):  # a lost scheduler is reported by the runs
            while not ended.is_set():
                has_workers = bool(client.nthreads())
                if had_workers and not has_workers:
                    warn(text)
                had_workers, text = has_workers, LAST_WORKER_LEFT
                ended.wait(WATCH_SECONDS)

    threading.Thread(target=watch, name="cluster watch", daemon=True).start()
    try:
        yield
    finally:
        ended.set()


def run_on_cluster(
    tasks: Sequence[Task], client: Client, warn: Callable[[str], None]
) -> Generator[dict[str, Run], None, None]:
    """Yield runs by key as they end. Closing the generator stops those in progress."""
    if tasks:
        with _watched(client, warn):
            yield from _batches(tasks, client)


def _batches(tasks: Sequence[Task], client: Client) -> Generator[dict[str, Run], None, None]:
    from distributed import KilledWorker, as_completed

    command = uuid4().hex
    waiting = {
        client.submit(_run, command, task, key=f"trbbench-{command}{rank}", priority=-rank): task
        for rank, task in enumerate(tasks)
    }
    try:
        for batch in as_completed(waiting, loop=client.loop).batches():
            ended, lost = {}, None
            for future in batch:
                task = waiting.pop(future)
                try:
                    ended[task.key] = future.result()
                except KilledWorker as error:
                    text = "Every Dask worker that took this run died."
                    ended[task.key] = task.outcome(Status.CRASHED, text, traceback=str(error))
                except (Exception, CancelledError) as error:
                    lost = error
                future.release()
            yield ended
            if lost is not None:
                raise ClusterError(
                    f"The Dask cluster was lost or cannot run trbbench ({lost!r}). "
                    "Finished runs are stored; the same command resumes."
                ) from lost
    finally:
        if client.status == "running":
            with suppress(Exception):  # the cluster may be gone, and then so are its children
                client.cancel(list(waiting))
                client.run(_end_command, command, on_error="ignore", callback_timeout=2)


# What follows runs in the Dask workers. Children serve one command, so none holds stale code.
_guard = threading.Lock()
_idle: dict[Worker, tuple[str, threading.Timer]] = {}
_busy: dict[Worker, str] = {}
_ended: set[str] = set()


def _run(command: str, task: Task) -> Run:
    with _guard:
        if command in _ended:
            raise InterruptedError("the command has ended")
        worker = next((w for w, (owner, _) in _idle.items() if owner == command), None)
        if worker is None:
            worker = Worker()
        else:
            _idle.pop(worker)[1].cancel()
        _busy[worker] = command
    try:
        return worker.run(task)
    finally:
        timer = threading.Timer(0 if command in _ended else IDLE_SECONDS, _retire, [worker])
        timer.daemon = True
        with _guard:
            _idle[worker] = _busy.pop(worker), timer
            timer.start()


def _retire(worker: Worker) -> None:
    with _guard:
        if worker in _idle:
            _idle.pop(worker)[1].cancel()
            worker.close()


def _end_command(command: str) -> None:
    with _guard:
        _ended.add(command)
        idle = [worker for worker, (owner, _) in _idle.items() if owner == command]
        for worker, owner in _busy.items():
            if owner == command:
                worker.abort()
    for worker in idle:
        _retire(worker)
