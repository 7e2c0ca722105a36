"""Which points of a problem with constraints count. The store keeps them all."""

import math
from numbers import Real
from typing import Any

import numpy as np

from trbbench.inputs.names import InputError, shown

USUAL_TOLERANCE = 1e-6


def checked_tolerance(tolerance: object) -> float:
    if isinstance(tolerance, Real) and not isinstance(tolerance, bool):
        value = float(tolerance)
        if 0 <= value < math.inf:
            return value
    raise InputError(f"feasibility must be a finite number, 0 or more, not {shown(tolerance)}")


def allowed(violation0: Any, tolerance: float = USUAL_TOLERANCE) -> Any:
    """The largest violation of a feasible point, from that of the start."""
    return tolerance * np.where(np.isfinite(violation0), np.fmax(violation0, 1.0), 1.0)
