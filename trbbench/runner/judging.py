"""After a solver has ended: the true values at its start and its answer, by uncounted calls."""

import math

import numpy as np

from trbbench.inputs.values import as_number, differ
from trbbench.registry import Problem
from trbbench.runner.recorder import Recorder
from trbbench.runner.shared_history import ANSWERED, F0, F_AT_X, UNREPEATABLE, VIOLATION


def judge(problem: Problem, recorder: Recorder, x: np.ndarray | None = None) -> str:
    """Complete the tape, and say what is wrong with the answer x, if anything."""
    recorder.close()
    cells = recorder.cells
    if recorder.start_value is None:
        cells[F0] = _true_value(problem, problem.x0)
    if cells[ANSWERED] and problem.may_vary and not recorder.repeated:
        # The least of many noisy values is a lucky one. A fresh value is not.
        again = _true_value(problem, recorder.answer)
        if differ(again, cells[F_AT_X]):
            cells[F_AT_X], cells[UNREPEATABLE] = again, 1.0
    if x is not None and (objection := _take_answer(problem, recorder, x)):
        return objection
    if cells[VIOLATION] > recorder.allowed:
        return f"Its answer violates a constraint by {cells[VIOLATION]:.3g}."
    return ""


def _take_answer(problem: Problem, recorder: Recorder, x: np.ndarray) -> str:
    cells = recorder.cells
    if not np.isfinite(x).all():
        recorder.set_answer(x, math.nan, math.nan if recorder.constrained else 0.0)
        return "Its answer is not finite."
    if not (recorder.admit(x) or recorder.constrained):
        recorder.set_answer(x, math.nan)
        return "Its answer is outside the bounds."
    if not (cells[ANSWERED] and np.array_equal(x, recorder.answer)):
        violation = true_violation(problem, x) if recorder.constrained else 0.0
        recorder.set_answer(x, _true_value(problem, x), violation)
    return "" if math.isfinite(cells[F_AT_X]) else "The objective fails at its answer."


def true_violation(problem: Problem, x: np.ndarray) -> float:
    try:
        with np.errstate(all="ignore"):
            return problem.violation(x)
    except Exception:  # as f may, below
        return math.inf


def _true_value(problem: Problem, x: np.ndarray) -> float:
    try:
        with np.errstate(all="ignore"):
            return as_number((problem.true_fun or problem.fun)(x.copy()))
    except Exception:  # f may be undefined at a point that the solver never tried
        return math.nan
