"""After a solver has ended: the true values at its start and its answer, by uncounted calls."""

import math
from typing import Any

import numpy as np

from trbbench.inputs.values import as_number, differ
from trbbench.registry import Problem
from trbbench.runner.recorder import Recorder
from trbbench.runner.shared_history import ANSWERED, F0, F_AT_X, UNREPEATABLE


def judge(problem: Problem, recorder: Recorder, returned: Any = None) -> str:
    """Complete the tape, and say what is wrong with the answer `returned`, if anything."""
    recorder.close()
    cells = recorder.cells
    if recorder.start_value is None:
        cells[F0] = _true_value(problem, problem.x0)
    if cells[ANSWERED] and problem.may_vary and not recorder.repeated:
        # The least of many noisy values is a lucky one. A fresh value is not.
        again = _true_value(problem, recorder.answer)
        if differ(again, cells[F_AT_X]):
            cells[F_AT_X], cells[UNREPEATABLE] = again, 1.0
    if returned is None:
        return ""
    x = _as_point(returned, problem.n)
    if x is None:
        return f"It returned no point of {problem.n} numbers, so its best point is its answer."
    if not np.isfinite(x).all():
        recorder.set_answer(x, math.nan)
        return "Its answer is not finite."
    if not recorder.admit(x):
        recorder.set_answer(x, math.nan)
        return "Its answer is outside the bounds."
    if not (cells[ANSWERED] and np.array_equal(x, recorder.answer)):
        recorder.set_answer(x, _true_value(problem, x))
    return "" if math.isfinite(cells[F_AT_X]) else "The objective fails at its answer."


def _true_value(problem: Problem, x: np.ndarray) -> float:
    try:
        with np.errstate(all="ignore"):
            return as_number((problem.true_fun or problem.fun)(x.copy()))
    except Exception:  # f may be undefined at a point that the solver never tried
        return math.nan


def _as_point(returned: Any, n: int) -> np.ndarray | None:
    try:
        x = np.array(returned, dtype=float)
    except (TypeError, ValueError, RuntimeError):
        return None
    return x.reshape(n) if x.size == n == max(x.shape, default=1) else None
