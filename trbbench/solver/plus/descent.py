"""Quasi-Newton descent: difference gradients, BFGS curvature, the box QP and a line search.

Far from a solution an interpolation model spends its evaluations on curvature that the next
steps make obsolete. Differences give an exact direction for n evaluations, and teach the Hessian
only what acts on the path.
"""

from collections.abc import Generator
from dataclasses import replace
from typing import Any

import numpy as np

from ..kernels.linalg import Array
from ..powell.first_set import Start
from ..powell.radii import FARTHEST_STEP
from ..powell.settings import Settings
from .dense_qp import DenseQP
from .line_search import Line


def descend(settings: Settings, start: Start, rounds: float) -> Generator[Array, Any, Start]:
    """Take up to `rounds` steps, while f seems smooth. Returns a start for the model."""
    box = DenseQP(settings.low, settings.high)
    x, f, length = start.centre, start.f, start.rho
    gradient, step, hessian = np.zeros(x.size), np.zeros(x.size), None
    taken = 0
    while taken < rounds:
        spacing = _spacing(x, settings.rho_beg, box)
        f, differences = yield from _differences(x, f, spacing)
        if np.isnan(f):
            break
        # Where a point failed, the derivative is taken to be what the Hessian predicts.
        expected = gradient if hessian is None else gradient + hessian @ step
        previous, gradient = (
            gradient,
            np.where(np.isnan(differences), expected, differences / spacing),
        )
        free = ~box.held(x, gradient)
        hessian = _bfgs(hessian, step, gradient - previous)
        if hessian is None:
            d = -gradient * free
            d *= length / max(abs(d).max(), 1e-300)
        else:
            d, _ = box.solve(x, gradient, hessian, 1e3 * max(length, settings.rho_beg))
        slope = float(gradient @ d)
        if not slope < -1e-280:
            break
        line = Line(box, x, f, d, slope)
        smooth = yield from line.search(least_t=float(1.0 / abs(d / spacing).max()))
        if line.best > 0:
            step, x, f = line.points[line.best] - x, line.points[line.best], line.fs[line.best]
        if not smooth or line.best == 0:
            break
        taken, length = taken + 1, float(abs(step).max())
        if not settings.rho_end < length < FARTHEST_STEP:
            break

    if taken == 0:
        return replace(start, centre=x, f=f)
    length = float(np.linalg.norm(step))
    rho = min(max(0.1 * length, 100.0 * settings.rho_end), start.rho)
    return replace(start, centre=x, f=f, rho=rho, delta=0.5 * length, hessian=hessian)


def _spacing(x: Array, rho: float, box: DenseQP) -> Array:
    """Signed steps for forward differences that stay in the box and that x + h represents."""
    h = np.maximum(np.clip(1e-7 * abs(x), 1e-6 * rho, 1e-3 * rho), 1e-12 * abs(x))
    forward = box.upper - x >= np.minimum(h, x - box.lower)
    return box.point(x, np.where(forward, h, -h)) - x


def _differences(
    x: Array, f: float, spacing: Array
) -> Generator[Array, Array, tuple[float, Array]]:
    points = x + np.diag(spacing)
    if f < np.inf:
        return f, (yield points) - f
    values = yield np.vstack([x, points])
    return float(values[0]), values[1:] - values[0]


def _bfgs(hessian: Array | None, step: Array, change: Array) -> Array | None:
    """The update, after scaling down a Hessian that overstates the curvature along the step."""
    curvature = float(step @ change)
    if not curvature > 1e-12 * np.linalg.norm(step) * np.linalg.norm(change):
        return hessian
    if hessian is None:
        hessian = np.eye(step.size) * float(change @ change) / curvature
    product = hessian @ step
    expected = float(step @ product)
    if not expected > 0.0:
        return None
    shrink = min(1.0, curvature / expected) ** 0.5
    kept = hessian - np.outer(product, product / expected)
    return shrink * kept + np.outer(change, change / curvature)
