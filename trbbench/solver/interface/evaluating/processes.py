"""The processes behind `workers=N`, which end with the solve, however that ends.

A fork has all of the caller's state but none of its other threads, and waits for ever on any that
it needs. So beside threads, such as JAX's or OpenMP's, the workers are new interpreters instead.
"""

import ctypes
import multiprocessing
import os
import signal
import sys
import threading
import warnings
from collections.abc import Callable
from concurrent.futures import Future, ProcessPoolExecutor
from contextlib import suppress
from multiprocessing.connection import wait
from multiprocessing.context import SpawnContext, SpawnProcess
from types import ModuleType
from typing import Any

from . import parcel

_PR_SET_PDEATHSIG = 1
Function = Callable[[Any], Any]
_function: Function | bytes  # set in a worker only, and unpacked at its first use


class CannotTravel(Exception):
    """The function cannot be taken to a new interpreter."""


class Processes:
    """Workers that each hold `function`. With `by_name` they import the script to find it."""

    def __init__(self, count: int, function: Function, by_name: bool = False) -> None:
        most = 61 if sys.platform == "win32" else count  # the limit of ProcessPoolExecutor there
        self.count = min(count, most)
        self._packed = not by_name and (not forks_by_default() or _has_other_threads())
        context = _NewInterpreters() if self._packed else None
        sent = _packed(function) if self._packed else function
        self._alarm, self._trigger = multiprocessing.Pipe(duplex=False)
        self._pool = ProcessPoolExecutor(self.count, context, _start, (self._alarm, sent))
        self._running: set[Future[Any]] = set()

    def check(self) -> None:
        """Raise CannotTravel, before any evaluation, if the workers cannot load the function."""
        if self._packed:
            for future in [self._submit(_try_loading) for _ in range(self.count)]:
                if reason := future.result():
                    raise CannotTravel(reason)

    def submit(self, x: Any) -> Future[Any]:
        return self._submit(_evaluate, x)

    def _submit(self, task: Callable[..., Any], *args: Any) -> Future[Any]:
        future = self._pool.submit(task, *args)
        self._running.add(future)
        future.add_done_callback(self._running.discard)
        return future

    def close(self) -> None:
        """End the workers, without waiting for values that nobody would take."""
        if any(not future.done() for future in self._running.copy()):
            self._trigger.send_bytes(b"")
        self._pool.shutdown()
        self._alarm.close()
        self._trigger.close()


def _packed(function: Function) -> bytes:
    try:
        return parcel.pack(function)
    except Exception as error:
        raise CannotTravel(error) from None


def forks_by_default() -> bool:
    chosen = multiprocessing.get_start_method(allow_none=True)
    return (chosen or multiprocessing.get_all_start_methods()[0]) == "fork"


def _has_other_threads() -> bool:
    """A library that is ready for a fork, as OpenBLAS is, ends its threads at one. So try one."""
    if threading.active_count() > 1 or not os.path.isdir("/proc/self/task"):
        return threading.active_count() > 1
    if len(os.listdir("/proc/self/task")) == 1:
        return False
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of forks beside threads, which this child cannot mind
        if (child := os.fork()) == 0:
            os._exit(0)
    with suppress(ProcessLookupError, ChildProcessError):
        os.kill(child, signal.SIGKILL)
        os.waitpid(child, 0)
    return len(os.listdir("/proc/self/task")) > 1


class _NewInterpreter(SpawnProcess):
    def start(self) -> None:
        """multiprocessing would run the script again in the child, if it could see one."""
        script, sys.modules["__main__"] = sys.modules["__main__"], ModuleType("__main__")
        try:
            super().start()
        finally:
            sys.modules["__main__"] = script


class _NewInterpreters(SpawnContext):
    Process = _NewInterpreter  # type: ignore[assignment]


def _start(alarm: Any, function: Function | bytes) -> None:
    global _function
    _function = function
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C in an idle worker would break the pool
    if sys.platform == "linux":  # unlike the thread, this works while the objective holds the GIL
        with suppress(OSError, AttributeError):
            ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, int(signal.SIGKILL))
    threading.Thread(target=_watch, args=(alarm,), daemon=True).start()


def _watch(alarm: Any) -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    wait([alarm, parent.sentinel])
    os._exit(1)


def _loaded() -> Function:
    global _function
    if isinstance(_function, bytes):
        _function = parcel.unpack(_function)
    return _function


def _try_loading() -> str:
    try:
        _loaded()
    except Exception as error:
        return repr(error)
    return ""


def _evaluate(x: Any) -> Any:
    function = _loaded()
    signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        return function(x)
    finally:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
