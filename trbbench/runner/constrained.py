"""The recorder of a problem with constraints.

One evaluation gives f and every constraint at a point, whichever of them the solver asks for
first. Its other questions about that point are free, until it asks for f there a second time.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any, NoReturn

import numpy as np

from trbbench.registry import Problem
from trbbench.registry.constraints import beyond, changed, is_linear, violation
from trbbench.registry.wrappers import seen_and_true, vectored
from trbbench.runner.judging import true_violation
from trbbench.runner.recorder import Measure, Recorder
from trbbench.runner.shared_history import CONSTRAINED, VIOLATION, VIOLATION0
from trbbench.store.feasibility import allowed


class ConstrainedRecorder(Recorder):
    """A point beyond a bound is judged by its violation too, as some solvers treat bounds so."""

    constrained = True

    def __init__(self, problem: Problem, tape: int, halt: Callable[[], NoReturn]) -> None:
        super().__init__(problem, tape, halt)
        self._constraints = changed(problem.constraints, lambda function, _: vectored(function))
        self._remembers = bool(problem.constraint_functions)
        self._values: dict[bytes, list[np.ndarray]] = {}  # of the constraints, as they were seen
        self._unasked: dict[bytes, float | None] = {}  # f, where only a constraint was asked for
        start = true_violation(problem, problem.x0)
        self.allowed = float(allowed(start))
        self.cells[CONSTRAINED], self.cells[VIOLATION0], self.cells[VIOLATION] = (
            1.0,
            start,
            math.nan,
        )

    def handed(self, problem: Problem) -> Problem:
        counted = changed(problem.constraints, lambda _, place: partial(self._constraint, place))
        return replace(super().handed(problem), constraints=counted)

    def _point(self, x: Any) -> np.ndarray:
        point = super()._point(x)
        self.admit(point)  # before it is looked up
        return point

    def _constraint(self, place: int, x: Any) -> np.ndarray:
        point = self._point(x)
        key = point.tobytes()
        if key not in self._values:
            self._unasked[key] = super()._evaluate(point, self._measure_unasked)
        return self._values[key][place].copy()

    def _evaluate(self, x: np.ndarray, measure: Measure) -> Any:
        if x.tobytes() not in self._unasked:
            return super()._evaluate(x, measure)
        f = self._unasked.pop(x.tobytes(), None)
        return f if f is not None and measure == self._measure_f else measure(x, False)[0]

    def _measure_unasked(self, x: np.ndarray, needed: bool) -> tuple[float | None, float, float]:
        with suppress(Exception):  # the solver may ask the constraints whether f is defined here
            return self._measure_f(x, needed)
        return None, math.nan, math.nan

    def _measure_violation(self, x: np.ndarray) -> float:
        pairs = [
            (c.A @ x,) * 2 if is_linear(c) else seen_and_true(c.fun, x.copy())
            for c in self._constraints
        ]
        if self._remembers:
            self._values[x.tobytes()] = [seen for seen, _ in pairs]
        general = violation(self._constraints, [true for _, true in pairs])
        return max(general, beyond(x, self._lower, self._upper))
