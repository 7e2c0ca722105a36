"""Directions for differences, with lengths fitted to the curvature and the noise."""

import numpy as np

from ...kernels.linalg import Array
from ..state import Noise, Position, Stage
from ..state.position import ABOVE_ROUNDING

NEAR_BOUND = 4.0  # in steps: a mix of directions, taken twice, might not fit nearer than this


def conjugate_frame(at: Position, rise: float, longest: float) -> tuple[Array, Array]:
    """n steps, a row each, along which f should rise by `rise`, and which of them are axes.

    They are the principal directions of the Hessian, so that a narrow valley is probed along its
    floor. A variable near a bound keeps its axis, signed so that twice the step fits in the box.
    """
    hessian = np.eye(at.n) * rise / longest**2 if at.hessian is None else at.hessian
    steps = axis_steps(at, lengths(hessian.diagonal(), rise, longest))
    room = at.room().min(axis=0)
    axial = room < NEAR_BOUND * abs(steps)
    frame, inner = np.diag(steps), np.flatnonzero(~axial)
    if inner.size > 1:
        curvatures, axes = np.linalg.eigh(hessian[inner[:, None], inner])
        frame[inner[:, None], inner] = axes.T * lengths(curvatures, rise, longest)[:, None]
    return within_limits(at, frame, axial, longest), axial


def within_limits(at: Position, frame: Array, axial: Array, longest: float) -> Array:
    """The same directions, long enough for rounding, and short enough for the box."""
    below, above = at.room()
    room = np.where(axial, np.maximum(below, above), np.minimum(below, above))
    least = ABOVE_ROUNDING / (abs(frame) / at.resolution()).max(axis=1)
    most = np.minimum(longest / abs(frame).max(axis=1), 0.5 / (abs(frame) / room).max(axis=1))
    frame = frame * np.minimum(np.maximum(1.0, least), most)[:, None]
    k = np.flatnonzero(axial)
    frame[k, k] = np.where(above >= below, 1.0, -1.0)[k] * abs(frame[k, k])
    return frame


def lengths(curvatures: Array, rise: float, longest: float) -> Array:
    return np.minimum(np.sqrt(2.0 * rise / abs(curvatures)), longest)


def axis_steps(at: Position, sizes: Array) -> Array:
    """Signed steps that stay in the box."""
    below, above = at.room()
    sizes = np.maximum(sizes, at.least_step())
    return np.where(
        above >= np.minimum(sizes, below), np.minimum(sizes, above), -np.minimum(sizes, below)
    )


def gradient_along(
    at: Position, noise: Noise, frame: Array, expected: Array, unbias: bool
) -> Stage[Array]:
    """The forward-difference gradient. Where a point fails, the other side or `expected` serves.

    With `unbias`, the rise that the Hessian predicts is taken off each difference.
    """
    points = at.points(frame)
    if noise.random:  # the value at x was chosen for being low, and enters every difference
        values = yield np.vstack([at.x, points])
        at.f, values = (at.f if np.isnan(values[0]) else float(values[0])), values[1:]
    else:
        values = yield points
    failed = np.isnan(values) & (at.points(-frame) == at.x - frame * at.unit).all(axis=1)
    if failed.any():
        points[failed] = at.points(-frame[failed])
        values[failed] = yield points[failed]
    steps, rises = at.step_to(points), values - at.f
    if unbias and at.hessian is not None:
        rises -= 0.5 * ((steps @ at.hessian) * steps).sum(axis=1)
    rises = np.where(np.isnan(rises), steps @ expected, rises)
    if np.count_nonzero(steps) == np.count_nonzero(steps.diagonal()):
        return np.where(steps.diagonal() != 0.0, rises / steps.diagonal(), 0.0)
    return solve(steps, rises)


def solve(matrix: Array, right: Array) -> Array:
    """matrix⁻¹ right, or least squares if rounding has made the matrix singular."""
    try:
        return np.linalg.solve(matrix, right)
    except np.linalg.LinAlgError:
        return np.linalg.lstsq(matrix, right, rcond=None)[0]
