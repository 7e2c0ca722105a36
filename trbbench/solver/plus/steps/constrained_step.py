"""The minimum of a convex quadratic in a box, under linearised constraints that may conflict."""

from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dgeqp3

from ...kernels.dense_qp import QpStatus, solve_qp
from ...kernels.linalg import Array
from ..state.linearised import Linearised

NORMAL_SHARE = 0.8  # of the region, that the step towards feasibility may use up
SHORTNESS = 1e-6  # the weight of that step's length, beside the violations that it leaves
DEPENDENT = 1e-4  # the sine under which a constraint repeats others, as slopes are inexact
FAR = 1e3  # in radii: a constraint that seems further away has lost its gradient


class Step(NamedTuple):
    d: Array
    multipliers: Array
    relaxed: bool  # no step in the box meets the constraints


def constrained_step(hessian: Array, gradient: Array, rows: Linearised, box: Array) -> Step:
    """If need be, the constraints are relaxed to what can be reached (Byrd and Omojokun)."""
    rows = _without_repeats(rows)
    matrix, lower, upper = rows.matrix, rows.lower, rows.upper
    d, multipliers, status = solve_qp(hessian, gradient, matrix, lower, upper, *box)
    if status == QpStatus.SOLVED or not len(matrix):
        return Step(d, multipliers, False)
    normal = _least_violation(rows, NORMAL_SHARE * box)
    reached = matrix @ normal
    too_low, too_high = reached < lower, reached > upper
    equal = lower == upper
    lower = np.where(too_low | equal, reached, lower)
    upper = np.where(too_high | equal, reached, upper)
    d, multipliers, status = solve_qp(hessian, gradient, matrix, lower, upper, *box)
    return Step(d if status == QpStatus.SOLVED else normal, multipliers, True)


def _without_repeats(rows: Linearised) -> Linearised:
    """Errors in their slopes make redundant equalities seem to meet in a point, so free those."""
    equal = (rows.lower == rows.upper).nonzero()[0]
    if equal.size < 2:
        return rows
    triangle, order = dgeqp3(rows.matrix[equal].T)[:2]
    repeats = equal[order[np.count_nonzero(abs(triangle.diagonal()) > DEPENDENT) :] - 1]
    if not repeats.size:
        return rows
    lower, upper = rows.lower.copy(), rows.upper.copy()
    lower[repeats], upper[repeats] = -np.inf, np.inf
    return rows._replace(lower=lower, upper=upper)


def _least_violation(rows: Linearised, box: Array) -> Array:
    """Each nonlinear row gets a variable for its violation, and their squares are minimised."""
    (m, n), count, far = rows.matrix.shape, rows.nonlinear, FAR * float(abs(box).max())
    hessian = np.diag(np.append(np.full(n, SHORTNESS), np.ones(count)))
    matrix = np.hstack([rows.matrix, np.eye(m, count)])
    low, high = np.hstack([box, np.outer([-np.inf, np.inf], np.ones(count))])
    lower, upper = np.minimum(rows.lower, far), np.maximum(rows.upper, -far)
    lower, upper = np.minimum(lower, upper), np.maximum(lower, upper)
    return solve_qp(hessian, np.zeros(n + count), matrix, lower, upper, low, high)[0][:n]
