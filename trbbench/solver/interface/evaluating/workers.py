"""Evaluate a batch on several workers, and hand over each value as soon as it is there."""

import numbers
import os
import threading
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Executor, Future, ProcessPoolExecutor, wait
from contextlib import ExitStack, suppress
from functools import partial
from multiprocessing.pool import Pool, ThreadPool
from queue import Empty, SimpleQueue
from typing import Any, NamedTuple

import numpy as np

from ...kernels.linalg import Array
from ..problem.warn import warn
from .objective import Call, PickledCall
from .outcome import Outcome, Raised
from .processes import CannotTravel, Processes, forks_by_default

# Takes outcomes by their place in the batch. Calls never overlap, but may repeat an outcome.
Keep = Callable[[dict[int, Outcome]], None]
MOMENT = 0.1  # seconds between looks for Ctrl-C, and the time that values get to arrive after it
_BROKEN = (
    "A worker ended without an answer: the objective crashed or was killed, or the worker could "
    'not start. A script with a pool of its own must be a file, with `if __name__ == "__main__":`.'
)
_ALONE = (
    "workers={count} evaluates one point at a time: other threads are running, so a fork could "
    "hang, and fun cannot be sent to a new process ({reason}). Define fun and what it uses in a "
    "module that can be imported, or pass a pool of your own as workers."
)


class Workers(NamedTuple):
    evaluate: Callable[[list[Array], Keep], None]
    least: int = 2  # smaller batches are evaluated by the caller


def read_workers(workers: Any, call: Call, cleanup: ExitStack) -> Workers | None:
    """A number of processes (-1 for one a core), an executor or pool, or a map-like."""
    if workers is None or (isinstance(workers, numbers.Integral) and workers == 1):
        return None
    if isinstance(workers, numbers.Integral) and (workers == -1 or int(workers) > 1):
        return _own_processes(_cores() if workers == -1 else int(workers), call, cleanup)
    if getattr(workers, "__name__", "") in ("map", "imap", "imap_unordered"):  # ask its pool
        submit = _submitter(getattr(workers, "__self__", None), call)
        if submit is not None:
            return Workers(partial(_by_futures, submit, None))
    if (submit := _submitter(workers, call)) is not None:
        return Workers(partial(_by_futures, submit, None), least=1)
    if callable(workers):
        return Workers(partial(_by_map, workers, call))
    raise ValueError(
        f"workers must be a positive integer, -1, an Executor or a map-like, not {workers!r}"
    )


def _own_processes(count: int, call: Call, cleanup: ExitStack) -> Workers | None:
    try:
        with ExitStack() as attempt:
            pool = Processes(count, call.outcome)
            attempt.callback(pool.close)
            pool.check()
            cleanup.push(attempt.pop_all())
    except CannotTravel as reason:
        if forks_by_default():
            warn(_ALONE.format(count=count, reason=reason))
            return None
        pool = Processes(count, PickledCall(call, count).outcome, by_name=True)
        cleanup.callback(pool.close)
    return Workers(partial(_by_futures, pool.submit, pool.count))


def _cores() -> int:
    allowed = getattr(os, "sched_getaffinity", None)
    return len(allowed(0)) if allowed else os.cpu_count() or 1


def _submitter(pool: Any, call: Call) -> Callable[[Array], Future[Outcome]] | None:
    if hasattr(pool, "get_executor"):  # a Dask client, which must not reuse a noisy value
        pool = pool.get_executor(pure=False)
    pickles = isinstance(pool, ProcessPoolExecutor | Pool) and not isinstance(pool, ThreadPool)
    outcome: Callable[..., Outcome] = call.outcome
    if pickles:
        outcome = PickledCall(call, type(pool).__name__).outcome
    if isinstance(pool, Pool):
        return partial(_apply, pool, outcome)
    return partial(pool.submit, outcome) if isinstance(pool, Executor) else None


def _apply(pool: Pool, outcome: Callable[[Array], Outcome], x: Array) -> Future[Outcome]:
    future: Future[Outcome] = Future()
    future.set_running_or_notify_cancel()
    pool.apply_async(outcome, (x,), {}, future.set_result, future.set_exception)
    return future


def _is_finite(outcome: Outcome) -> bool:
    """Ctrl-C also ends the programs that an objective runs, so a failure near it says nothing."""
    return not isinstance(outcome, Raised) and bool(np.isfinite(outcome).all())


def _explain(error: BaseException) -> None:
    if isinstance(error, BrokenExecutor) and not hasattr(error, "__notes__"):
        error.add_note(_BROKEN)


def _outcome(future: Future[Outcome]) -> Outcome:
    try:
        return future.result()
    except Exception as error:
        _explain(error)
        return Raised(error)


def _by_futures(
    submit: Callable[[Array], Future[Outcome]], most: int | None, points: list[Array], keep: Keep
) -> None:
    """With `most`, only so many points are under way at once, and none is left to cancel."""
    running: dict[Future[Outcome], int] = {}
    finished: SimpleQueue[Future[Outcome]] = SimpleQueue()
    submitted = 0
    try:
        while running or submitted < len(points):
            while submitted < len(points) and len(running) != most:
                future = submit(points[submitted])
                running[future], submitted = submitted, submitted + 1
                future.add_done_callback(finished.put)
            try:
                done = [finished.get(timeout=MOMENT)]
            except Empty:
                continue
            done += [finished.get() for _ in range(finished.qsize())]
            keep({running[future]: _outcome(future) for future in done})
            for future in done:
                del running[future]
    except BaseException as error:
        _explain(error)
        started = [future for future in running if most or not future.cancel()]
        with suppress(KeyboardInterrupt):
            wait(started, timeout=MOMENT)
        late = {running[future]: _outcome(future) for future in started if future.done()}
        keep({k: outcome for k, outcome in late.items() if _is_finite(outcome)})
        raise


class _Labelled:
    """An outcome with its point's bytes, or its place in the batch, so any map may reorder it."""

    def __init__(self, outcome: Outcome, label: bytes | int) -> None:
        self.outcome, self.label = outcome, label


class _LabelledFloat(_Labelled, float):
    """Still a number, for a map that logs or converts what it passes on."""

    def __new__(cls, outcome: float, label: bytes | int = b"") -> "_LabelledFloat":
        return float.__new__(cls, outcome)


class _Reporter:
    """The function for a map-like. In this process it does not wait for the map to deliver."""

    def __init__(self, call: Call, points: list[Array], keep: Keep | None) -> None:
        self.call, self.keep, self.lock = call, keep, threading.Lock()
        self._places, self._pid = {id(x): k for k, x in enumerate(points)}, os.getpid()

    def __reduce__(self) -> tuple[Any, ...]:
        return _Reporter, (self.call, [], None)

    def __call__(self, x: Array) -> _Labelled:
        place = self._places.get(id(x)) if os.getpid() == self._pid else None
        label = np.asarray(x, float).tobytes() if place is None else place
        try:
            f = self.call.value(x)
        except Exception as error:
            return _Labelled(Raised(error), label)
        if place is not None and _is_finite(f):
            self.report(place, f)
        return _LabelledFloat(f, label) if isinstance(f, float) else _Labelled(f, label)

    def report(self, place: int, outcome: Outcome) -> None:
        with self.lock:
            if self.keep is not None:
                self.keep({place: outcome})


def _by_map(map_like: Callable[..., Any], call: Call, points: list[Array], keep: Keep) -> None:
    copies, count = [x.copy() for x in points], 0
    reporter = _Reporter(call, copies, keep)
    unanswered: dict[bytes, list[int]] = {}  # a batch may hold a point several times
    for place, x in enumerate(points):
        unanswered.setdefault(x.tobytes(), []).append(place)
    try:
        for count, outcome in enumerate(map_like(reporter, copies[:]), 1):
            place = count - 1  # all that is known of a value that the map has made itself
            if isinstance(outcome, _Labelled):
                label, outcome = outcome.label, outcome.outcome
                place = (
                    label if isinstance(label, int) else (unanswered.get(label) or [place]).pop(0)
                )
            if place < len(points):
                reporter.report(
                    place, Raised(outcome) if isinstance(outcome, Exception) else outcome
                )
    finally:
        with reporter.lock:
            reporter.keep = None
    if count != len(points):
        raise ValueError(f"workers returned {count} values for {len(points)} points")
