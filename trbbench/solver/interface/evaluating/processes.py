"""The processes behind `workers=N`, which end with the solve, however that ends."""

import ctypes
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future, ProcessPoolExecutor
from contextlib import suppress
from multiprocessing.connection import wait
from typing import Any

_PR_SET_PDEATHSIG = 1


class Processes:
    def __init__(self, count: int) -> None:
        most = 61 if sys.platform == "win32" else count  # the limit of ProcessPoolExecutor there
        self.count = min(count, most)
        self._alarm, self._trigger = multiprocessing.Pipe(duplex=False)
        self._pool = ProcessPoolExecutor(self.count, initializer=_start, initargs=(self._alarm,))
        self._running: set[Future[Any]] = set()

    def submit(self, function: Callable[..., Any], x: Any) -> Future[Any]:
        future = self._pool.submit(_interruptible, function, x)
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


def _start(alarm: Any) -> None:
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


def _interruptible(function: Callable[..., Any], x: Any) -> Any:
    signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        return function(x)
    finally:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
