"""What the model is told where the objective fails."""

import numpy as np

from ..kernels.linalg import Array
from ..kernels.short import median

HUGE = 1e100  # values from here up, like NaN and ±inf, mark a failed evaluation


def usable(f: float) -> float:
    """The value as the core gets it: NaN for a failure of any kind."""
    return f if -HUGE < f < HUGE else np.nan


def stand_in(values: Array) -> float:
    """A value that turns the model away from a failed point without swamping its curvature."""
    least = float(np.fmin.reduce(values))
    above = values[values > least]
    if above.size == 0:
        return least + max(1e-3 * abs(least), 1e-30)
    return median(above)
