"""The objective as a solver sees it: counted, recorded and cut off at the budget."""

from __future__ import annotations

import math
import os
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING, Any, NoReturn

import numpy as np

from trbbench.inputs.values import as_number
from trbbench.runner.shared_history import (
    BEGAN_AT_X0,
    COUNT,
    F0,
    FIRST_CAPACITY,
    HEADER,
    OUTSIDE,
    map_tape,
)

if TYPE_CHECKING:
    from trbbench.registry import Problem

MAX_REFUSALS = 100
ONE_PROCESS = "problem.fun must be called in the solver's own process, where it is counted"


class BudgetSpent(BaseException):
    """Raised by a call past the budget. No `Exception`, so that a solver's handlers pass it on."""


class Recorder:
    """Wraps one run's objective. It keeps its own copy of all that it judges by."""

    def __init__(self, problem: Problem, tape: int, halt: Callable[[], NoReturn]) -> None:
        """`halt` ends the process; it is called if the solver keeps ignoring `BudgetSpent`."""
        self.nfev = 0
        self.refusals = 0
        self._fun, self._true_fun = problem.fun, problem.true_fun
        self._x0 = np.array(problem.x0, dtype=float)
        self._shape = self._x0.shape
        self._lower, self._upper = np.array(problem.lower), np.array(problem.upper)
        self._bounded = bool(problem.bounded)
        self._all_true = np.ones(self._shape, dtype=bool).tobytes()
        self._maxfev = problem.maxfev
        self._tape, self._halt = tape, halt
        self._capacity = 0
        self._cells = map_tape(tape, 0)
        self._lock = threading.Lock()
        self._pid = os.getpid()

    def __call__(self, x: Any) -> float:
        x = np.array(x, float)  # a copy: neither side can change the other's point
        if x.shape != self._shape:
            raise ValueError(f"problem.fun takes a point of shape {self._shape}, not {x.shape}")
        # Comparing bytes costs a third of what `.all()` does on short arrays.
        inside = not self._bounded or (
            (self._lower <= x).tobytes() == self._all_true == (x <= self._upper).tobytes()
        )
        with self._lock:
            index = self.nfev
            if index >= self._capacity:
                self._make_room(x)
            cells = self._cells
            cells[HEADER + index] = math.nan  # stands if the objective raises or never returns
            cells[COUNT] = self.nfev = index + 1
            if not inside:
                cells[OUTSIDE] += 1
        value = self._fun(x if self._true_fun is None else x.copy())
        if type(value) is not float:
            value = as_number(value)
        if inside and self._true_fun is None:
            cells[HEADER + index] = value
        elif inside and self._true_fun is not None and math.isfinite(value):
            cells[HEADER + index] = as_number(self._true_fun(x))
        return value

    def _make_room(self, x: np.ndarray) -> None:
        """The rare path of a call: the first one, a full tape, or no budget left."""
        if os.getpid() != self._pid:
            raise RuntimeError(ONE_PROCESS)
        if self.nfev >= self._maxfev:
            self.refusals += 1
            if self.refusals > MAX_REFUSALS:
                self._halt()
            raise BudgetSpent
        if self.nfev == 0:
            self._cells[BEGAN_AT_X0] = float(np.array_equal(x, self._x0))
        self._capacity = min(self._maxfev, max(FIRST_CAPACITY, 2 * self._capacity))
        self._cells = map_tape(self._tape, self._capacity)

    def note_start_value(self) -> None:
        """Spend an uncounted call on f(x0), but only if the first evaluation did not give it."""
        cells = self._cells
        if cells[BEGAN_AT_X0] and (self._true_fun is None or not math.isnan(cells[HEADER])):
            return
        with suppress(Exception):  # f may be undefined at a start that the solver never used
            cells[F0] = as_number((self._true_fun or self._fun)(self._x0.copy()))

    def close(self) -> None:
        """Refuse all further calls, such as those of a thread that the solver left running."""
        self._lock = threading.Lock()  # after a fork, another thread may hold the old one
        self._maxfev = self._capacity = 0
        self._halt = _refuse

    def __deepcopy__(self, memo: object) -> Recorder:
        return self

    def __reduce__(self) -> NoReturn:
        raise TypeError(ONE_PROCESS)


def _refuse() -> NoReturn:
    raise BudgetSpent
