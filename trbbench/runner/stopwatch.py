"""The time that a solver takes."""

import builtins
import threading
import time
from typing import Any


class Stopwatch:
    """Wall time without imports, which only the first run of a worker would pay for."""

    def __init__(self) -> None:
        self._began = self._ended = self._imports = 0.0
        self._import = builtins.__import__
        self._idle_thread: int | None = None  # the solver's, unless it is within an import

    def __enter__(self) -> None:
        self._idle_thread = threading.get_ident()
        builtins.__import__ = self._timed_import
        self._began = time.perf_counter()

    def __exit__(self, *error: object) -> None:
        self._ended = time.perf_counter()
        builtins.__import__ = self._import

    @property
    def seconds(self) -> float:
        if not self._began:
            return 0.0
        return (self._ended or time.perf_counter()) - self._began - self._imports

    def _timed_import(self, *arguments: Any, **keywords: Any) -> Any:
        if self._idle_thread != threading.get_ident():
            return self._import(*arguments, **keywords)
        self._idle_thread, began = None, time.perf_counter()
        try:
            return self._import(*arguments, **keywords)
        finally:
            self._imports += time.perf_counter() - began
            self._idle_thread = threading.get_ident()
