"""The quasi-Newton algebra: the BFGS update, and the minimum of a convex quadratic in a box."""

import numpy as np
from scipy.linalg.lapack import dposv, dsyev

from ...kernels.box_qp import WORK_ROWS
from ...kernels.dense_step import step_in_box
from ...kernels.linalg import Array
from ...kernels.quadratic import Quadratic
from ...kernels.short import clipped, largest
from ...kernels.simd import padded, zeros

FAR = 1e3  # times the last step: the longest Newton step, where the Hessian is nearly singular
FIRST = 0.3  # of the curvature along the first step, which mostly follows the steepest direction
SQUARE_ON = 1e-12  # the cosine between a step and the change of gradient that shows no curvature


def dense_quadratic(n: int) -> Quadratic:
    return Quadratic(zeros(n), zeros(padded(n), n), zeros(1), zeros(0, n))


def newton_step(gradient: Array, hessian: Array, limits: Array, radius: float) -> Array:
    """The minimiser over limits[0] ≤ d ≤ limits[1] and ‖d‖∞ ≤ radius.

    The paper's subproblem finds the face. Its conjugate gradients stop too soon to see the floor
    of a narrow valley, so a direct solve on that face follows.
    """
    n, (low, high) = gradient.size, clipped(limits, -radius, radius)
    d, free = np.zeros(n), np.where(gradient > 0.0, low < 0.0, high > 0.0)
    if (exact := _on_face(gradient, hessian, d, free, low, high)) is not None:
        slope = gradient + hessian @ exact
        if np.where(slope > 0.0, low == 0.0, high == 0.0)[~free].all():
            return exact
    q, step = dense_quadratic(n), zeros(n)
    q.gradient[:n], q.explicit[:n, :n] = gradient, hessian
    step_in_box(q, d, np.ones(n), np.array([low, high]), radius, step, zeros(WORK_ROWS + 2, n))
    d = step[:n]
    exact = _on_face(gradient, hessian, d, (low < d) & (d < high), low, high)
    return d if exact is None else exact


def _on_face(
    gradient: Array, hessian: Array, d: Array, free: Array, low: Array, high: Array
) -> Array | None:
    """The minimiser with the other variables as in d, if it lies within the limits."""
    d = np.where(free, 0.0, d)
    if free.any():
        block = hessian if free.all() else hessian[np.ix_(free, free)]
        _, d[free], failure = dposv(block, -(gradient + hessian @ d)[free])
        if failure:
            return None
    return d if ((low <= d) & (d <= high)).all() else None


def convex(matrix: Array, least_share: float, least: float = 1e-300) -> Array:
    """The matrix with each eigenvalue made positive, and at least that share of the largest."""
    sizes, axes, _ = dsyev(matrix)
    return (axes * np.maximum(abs(sizes), max(least_share * largest(sizes), least))).dot(axes.T)


def bfgs(hessian: Array | None, step: Array, change: Array) -> Array | None:
    """The update, or None if rounding has ruined the Hessian."""
    curvature, size = float(step @ change), largest(change)
    if not curvature > SQUARE_ON * largest(step) * size:
        return hessian
    if hessian is None:
        hessian = np.eye(step.size) * float(change @ (change / curvature)) * FIRST
    product = hessian @ step
    expected = float(step @ product)
    if not expected > 0.0:
        return None
    kept = hessian - np.outer(product, product / expected)
    updated = kept + np.outer(change, change / curvature)
    return updated if np.isfinite(updated).all() else None
