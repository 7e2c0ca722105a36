"""The objective as a solver sees it: counted, recorded and cut off at the budget."""

from __future__ import annotations

import math
import os
import threading
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NoReturn

import numpy as np

from trbbench.adapters.protocol import BudgetSpent
from trbbench.inputs.values import as_number
from trbbench.registry.wrappers import paired
from trbbench.runner.shared_history import (
    ANSWERED,
    BEGAN_AT_X0,
    COUNT,
    F_AT_X,
    FIRST_CAPACITY,
    FORKED,
    HEADER,
    OUTSIDE,
    SIZE,
    map_tape,
)

if TYPE_CHECKING:
    from trbbench.registry import Problem

MAX_REFUSALS = 100
# A bound is missed by rounding alone if by less than this share of the largest of the bound,
# the start and the first radius: solvers form a point as a sum of terms of those sizes.
ROUNDING = 1e-13
ONE_PROCESS = "problem.fun must be called in the solver's own process, where it is counted"


class Recorder:
    """Wraps one run's objective. It keeps its own copy of all that it judges by."""

    def __init__(self, problem: Problem, tape: int, halt: Callable[[], NoReturn]) -> None:
        """`halt` ends the process; it is called if the solver keeps ignoring `BudgetSpent`."""
        self.nfev = 0
        self.refusals = 0
        self.repeated = False  # the point that looks best gave the same value again
        self._fun = problem.fun
        self._both = problem.true_fun and paired(problem.fun, problem.true_fun)
        self._x0 = np.array(problem.x0, dtype=float)
        self._shape = self._x0.shape
        self._lower, self._upper = np.array(problem.lower), np.array(problem.upper)
        self._size = np.maximum(np.abs(self._x0), problem.rho_beg)
        self._bounded = bool(problem.bounded)
        self._all_true = np.ones(self._shape, dtype=bool).tobytes()
        self._maxfev = problem.maxfev
        self._tape, self._halt = tape, halt
        self._capacity = 0
        self._first_cell = HEADER + self._x0.size
        self.cells = map_tape(tape, self._x0.size, 0)
        self.cells[SIZE] = self._x0.size
        self.answer = np.asarray(self.cells)[HEADER:]
        self._least_seen = math.inf
        self._lock = threading.Lock()
        self._pid = os.getpid()

    def __call__(self, x: Any) -> float:
        x = np.array(x, float)  # a copy: neither side can change the other's point
        if x.shape != self._shape:
            raise ValueError(f"problem.fun takes a point of shape {self._shape}, not {x.shape}")
        inside = not self._bounded or self.admit(x)
        with self._lock:
            index = self.nfev
            if index >= self._capacity:
                self._make_room(x)
            cells, cell = self.cells, self._first_cell + 2 * index
            cells[cell] = cells[cell + 1] = math.nan  # stands if the objective never returns
            cells[COUNT] = self.nfev = index + 1
            if not inside:
                cells[OUTSIDE] += 1
        if self._both is None:
            seen = self._fun(x.copy())
            true = seen = seen if type(seen) is float else as_number(seen)
        else:
            seen, true = self._both(x.copy(), inside)
        if inside and (self._both is None or math.isfinite(seen)):
            cells[cell], cells[cell + 1] = true, seen
            if seen <= self._least_seen and math.isfinite(seen):
                self._lead(x, seen, true)
        return seen

    def admit(self, x: np.ndarray) -> bool:
        """Whether x is within the bounds. If only rounding put it outside, it is moved in."""
        # Comparing bytes costs a third of what `.all()` does on short arrays.
        if (self._lower <= x).tobytes() == self._all_true == (x <= self._upper).tobytes():
            return True
        nearest = np.clip(x, self._lower, self._upper)
        if not (np.abs(x - nearest) <= ROUNDING * np.maximum(np.abs(nearest), self._size)).all():
            return False
        x[:] = nearest
        return True

    def _lead(self, x: np.ndarray, seen: float, true: float) -> None:
        """Until the solver returns one, the answer is the point that has looked best."""
        with self._lock:
            if not self._maxfev:  # closed while a thread was in the objective
                return
            if seen < self._least_seen:
                self._least_seen, self.repeated = seen, False
                self.set_answer(x, true)
            elif seen == self._least_seen and x.tobytes() == self.answer.tobytes():
                self.repeated = True

    def set_answer(self, x: np.ndarray, value: float) -> None:
        self.answer[:] = x
        self.cells[F_AT_X], self.cells[ANSWERED] = value, 1.0

    def _make_room(self, x: np.ndarray) -> None:
        """The rare path of a call: the first one, a full tape, or no budget left."""
        if os.getpid() != self._pid:
            self.cells[FORKED] = 1.0
            raise RuntimeError(ONE_PROCESS)
        if self.nfev >= self._maxfev:
            self.refusals += 1
            if self.refusals > MAX_REFUSALS:
                self._halt()
            raise BudgetSpent
        if self.nfev == 0:
            self.cells[BEGAN_AT_X0] = float(np.array_equal(x, self._x0))
        self._capacity = min(self._maxfev, max(FIRST_CAPACITY, 2 * self._capacity))
        self.cells = map_tape(self._tape, self._x0.size, self._capacity)

    @property
    def start_value(self) -> float | None:
        """The true f(x0), if the first evaluation gave it."""
        if not self.cells[BEGAN_AT_X0]:
            return None
        value = self.cells[self._first_cell]
        return None if self._both is not None and math.isnan(value) else value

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
