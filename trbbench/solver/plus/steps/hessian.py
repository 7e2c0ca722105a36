"""Measure the whole Hessian by differences.

BFGS needs more than n gradients to learn a narrow valley, and the local model loses it wherever
curvature jumps. This costs n / 2 gradients, and its points lie so close that none straddles a jump.
"""

import numpy as np

from ...kernels.linalg import Array
from ...kernels.short import finite, pairs
from ..state import Gauge, Position, Stage
from .differences import conjugate_frame, solve
from .newton import convex

RISE = 1e-6  # of f over a probe, relative to a step's gain: a probe is a thousandth of a step
ABOVE_ROUNDING = 1e5  # its least, in blurs of f, since the old Hessian may be wrong by as much
LONGEST = 0.1  # of a probe, in units
LEAST_BEND = 1e-9  # of the largest: rounding hides smaller curvatures


def measure_hessian(at: Position, gauge: Gauge, gain: float) -> Stage[Array]:
    """Replaces the position's Hessian by a convex one. Returns the gradient."""
    frame = conjugate_frame(at, max(RISE * gain, ABOVE_ROUNDING * gauge.blur()), LONGEST)[0]
    i, j = pairs(at.n, 0)
    rises = (yield at.points(np.vstack([frame, frame[i] + frame[j]]))) - at.f
    bend = np.empty((at.n, at.n))
    bend[i, j] = bend[j, i] = finite(rises[at.n :] - rises[i] - rises[j])
    inverse = solve(frame, np.eye(at.n))
    hessian = inverse @ convex(bend, LEAST_BEND, gauge.blur()) @ inverse.T
    at.hessian = hessian if np.isfinite(hessian).all() else None
    return inverse @ finite(rises[: at.n] - 0.5 * bend.diagonal())
