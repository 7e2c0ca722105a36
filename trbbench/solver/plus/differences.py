"""Directions for differences, with lengths fitted to the curvature and the noise."""

import numpy as np

from ..kernels.linalg import Array
from .state import Stage, State


def conjugate_frame(s: State, rise: float, longest: float) -> tuple[Array, Array]:
    """n steps, a row each, along which f should rise by `rise`, and which of them are axes.

    They are the principal directions of the Hessian, so that a narrow valley is probed along its
    floor. A variable near a bound keeps its axis, signed so that twice the step fits in the box.
    """
    hessian = np.eye(s.n) * rise / longest**2 if s.hessian is None else s.hessian
    steps = axis_steps(s, lengths(hessian.diagonal(), rise, longest))
    room = s.room().min(axis=0)
    axial = room < 4.0 * abs(steps)
    frame, inner = np.diag(steps), np.flatnonzero(~axial)
    if inner.size > 1:
        curvatures, axes = np.linalg.eigh(hessian[np.ix_(inner, inner)])
        frame[np.ix_(inner, inner)] = axes.T * lengths(curvatures, rise, longest)[:, None]
    return within_limits(s, frame, axial, longest), axial


def within_limits(s: State, frame: Array, axial: Array, longest: float) -> Array:
    """The same directions, long enough for rounding, and short enough for the box."""
    below, above = s.room()
    room = np.where(axial, np.maximum(below, above), np.minimum(below, above))
    least = 1e3 / (abs(frame) / s.resolution()).max(axis=1)
    most = np.minimum(longest / abs(frame).max(axis=1), 0.5 / (abs(frame) / room).max(axis=1))
    frame = frame * np.minimum(np.maximum(1.0, least), most)[:, None]
    k = np.flatnonzero(axial)
    frame[k, k] = np.where(above >= below, 1.0, -1.0)[k] * abs(frame[k, k])
    return frame


def lengths(curvatures: Array, rise: float, longest: float) -> Array:
    return np.minimum(np.sqrt(2.0 * rise / abs(curvatures)), longest)


def axis_steps(s: State, sizes: Array) -> Array:
    """Signed steps that stay in the box."""
    below, above = s.room()
    sizes = np.maximum(sizes, 1e3 * s.resolution())
    return np.where(
        above >= np.minimum(sizes, below), np.minimum(sizes, above), -np.minimum(sizes, below)
    )


def gradient_along(s: State, frame: Array, expected: Array, unbias: bool) -> Stage[Array]:
    """The forward-difference gradient. Where a point fails, the other side or `expected` serves.

    With `unbias`, the rise that the Hessian predicts is taken off each difference.
    """
    points = s.points(frame)
    if s.noise.random:  # the value at x was chosen for being low, and enters every difference
        values = yield np.vstack([s.x, points])
        s.f, values = (s.f if np.isnan(values[0]) else float(values[0])), values[1:]
    else:
        values = yield points
    failed = np.isnan(values) & (s.points(-frame) == s.x - frame * s.unit).all(axis=1)
    if failed.any():
        points[failed] = s.points(-frame[failed])
        values[failed] = yield points[failed]
    steps, rises = s.step_to(points), values - s.f
    if unbias and s.hessian is not None:
        rises -= 0.5 * ((steps @ s.hessian) * steps).sum(axis=1)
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
