"""The objective as a solver sees it: counted, recorded and cut off at the budget."""

from __future__ import annotations

import math
import os
import threading
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NoReturn

import numpy as np

from trbbench.adapters.protocol import BudgetSpent
from trbbench.inputs.values import as_number
from trbbench.registry.wrappers import is_sum_of, paired, seen_and_true, sum_of_squares, vectored
from trbbench.runner.shared_history import (
    ANSWERED,
    BEGAN_AT_X0,
    COUNT,
    F_AT_X,
    FIRST_CAPACITY,
    FORKED,
    HEADER,
    OUTSIDE,
    SAW_RESIDUALS,
    SIZE,
    VIOLATION,
    WIDTH,
    map_tape,
)

if TYPE_CHECKING:
    from trbbench.registry import Problem

MAX_REFUSALS = 100
# A bound is missed by rounding alone if by less than this share of the largest of the bound,
# the start and the first radius: solvers form a point as a sum of terms of those sizes.
ROUNDING = 1e-13
ONE_PROCESS = "problem.fun must be called in the solver's own process, where it is counted"

# (x, whether the true f is needed) ↦ (what the solver gets, the f that this shows, the true f)
Measure = Callable[[np.ndarray, bool], tuple[Any, float, float]]


class Recorder:
    """Wraps one run's objective. It keeps its own copy of all that it judges by."""

    constrained = False
    allowed = 0.0  # the violation of a point that may still become the answer

    def __init__(self, problem: Problem, tape: int, halt: Callable[[], NoReturn]) -> None:
        """`halt` ends the process; it is called if the solver keeps ignoring `BudgetSpent`."""
        self.nfev = 0
        self.refusals = 0
        self.repeated = False  # the point that looks best gave the same value again
        self._fun = problem.fun
        self._both = problem.true_fun and paired(problem.fun, problem.true_fun)
        self._true_fun = problem.true_fun or problem.fun
        self._residuals = problem.residuals and vectored(problem.residuals)
        self._one_call = self._residuals and is_sum_of(self._true_fun, self._residuals)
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
        self._best = math.inf, math.inf  # the answer's violation, if not allowed, and its f as seen
        self._lock = threading.Lock()
        self._pid = os.getpid()

    def __call__(self, x: Any) -> float:
        return self._evaluate(self._point(x), self._measure_f)

    def residuals(self, x: Any) -> np.ndarray:
        self.cells[SAW_RESIDUALS] = 1.0
        return self._evaluate(self._point(x), self._measure_residuals)

    def handed(self, problem: Problem) -> Problem:
        """The problem as its solver gets it, with copies of the arrays."""
        residuals = None if problem.residuals is None else self.residuals
        return replace(problem, fun=self, true_fun=None, residuals=residuals)

    def _point(self, x: Any) -> np.ndarray:
        x = np.array(x, float)  # a copy: neither side can change the other's point
        if x.shape != self._shape:
            raise ValueError(f"problem.fun takes a point of shape {self._shape}, not {x.shape}")
        return x

    def _evaluate(self, x: np.ndarray, measure: Measure) -> Any:
        inside = not self._bounded or self.admit(x)
        with self._lock:
            index = self.nfev
            if index >= self._capacity:
                self._make_room(x)
            cells, cell = self.cells, self._first_cell + WIDTH * index
            # These stand if the objective never returns.
            cells[cell] = cells[cell + 1] = cells[cell + 2] = math.nan
            cells[COUNT] = self.nfev = index + 1
            if not inside:
                cells[OUTSIDE] += 1
        counts = inside or self.constrained
        returned, seen, true = measure(x.copy(), counts)
        violation = cells[cell + 2] = self._measure_violation(x)
        if counts and (self._both is None or math.isfinite(seen)):
            cells[cell], cells[cell + 1] = true, seen
            rank = violation if violation > self.allowed else 0.0, seen
            if rank <= self._best and math.isfinite(seen):
                self._lead(x, rank, true, violation)
        return returned

    def _measure_f(self, x: np.ndarray, needed: bool) -> tuple[float, float, float]:
        if self._both is None:
            seen = self._fun(x)
            true = seen = seen if type(seen) is float else as_number(seen)
        else:
            seen, true = self._both(x, needed)
        return seen, seen, true

    def _measure_residuals(self, x: np.ndarray, needed: bool) -> tuple[np.ndarray, float, float]:
        """The true f is the objective's, so that both kinds of solver are judged alike."""
        assert self._residuals is not None
        residuals, undistorted = seen_and_true(self._residuals, x.copy())
        seen, true = sum_of_squares(residuals), math.nan
        if self._one_call:
            true = sum_of_squares(undistorted)
        elif needed and math.isfinite(seen):
            true = as_number(self._true_fun(x))
        return residuals, true if self._both is None else seen, true

    def _measure_violation(self, x: np.ndarray) -> float:
        return 0.0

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

    def _lead(
        self, x: np.ndarray, rank: tuple[float, float], true: float, violation: float
    ) -> None:
        """Until the solver returns one, the answer is the point that has looked best."""
        with self._lock:
            if not self._maxfev:  # closed while a thread was in the objective
                return
            if rank < self._best:
                self._best, self.repeated = rank, False
                self.set_answer(x, true, violation)
            elif rank == self._best and x.tobytes() == self.answer.tobytes():
                self.repeated = True

    def set_answer(self, x: np.ndarray, value: float, violation: float = 0.0) -> None:
        self.answer[:] = x
        self.cells[F_AT_X], self.cells[VIOLATION], self.cells[ANSWERED] = value, violation, 1.0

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
