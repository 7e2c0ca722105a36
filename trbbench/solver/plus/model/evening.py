"""Change the units so that the curvatures along the axes differ less."""

import math

import numpy as np

from ...kernels.compiler import Matrix, Vector, helper, loops
from ...kernels.linalg import Array

AGREED = 3.0  # a unit is this near to what both curvature and size ask for
UNEVEN = 100.0  # curvatures within this factor of the typical one leave the units alone
FAINT = 1e-30  # stands in for a curvature or a size of 0


@loops
def evening(hessian: Matrix, x: Vector, unit: Vector, most: float) -> Array:
    """Factors for the units, none beyond `most`, that even out unequal curvatures; or none at all.

    A unit changes if its curvature is far from the typical one, or if the size of its variable
    asks for the same change.
    """
    n, least, steepest = x.size, math.inf, 0.0
    for i in range(n):
        least, steepest = min(least, abs(hessian[i, i])), max(steepest, abs(hessian[i, i]))
    if not AGREED**2 * least < steepest < math.inf:
        return np.zeros(0)
    bends, sizes, factors, changed = np.zeros(n), np.zeros(n), np.zeros(n), False
    for i in range(n):
        bends[i] = math.log(max(abs(hessian[i, i]) / steepest, FAINT))
        sizes[i] = math.log(max(abs(x[i]) / unit[i], FAINT))
    usual_bend, usual_size = _median(bends), _median(sizes)
    for i in range(n):
        by_bend = -0.5 * (bends[i] - usual_bend)
        agreed = min(max(sizes[i] - usual_size, min(by_bend, 0.0)), max(by_bend, 0.0))
        log = max(abs(by_bend) - 0.5 * math.log(UNEVEN), abs(agreed) - math.log(AGREED), 0.0)
        factor = math.exp(math.copysign(min(log, math.log(most)), by_bend))
        # On a plateau the curvature vanishes, and a growing unit would lead far out onto it.
        factors[i], changed = min(factor, max(abs(x[i]) / unit[i], 1.0)), changed or log > 0.0
    return factors if changed else np.zeros(0)


@helper
def _median(values: Array) -> float:
    """By counting, since numba takes seconds to compile a sort."""
    low, high = -math.inf, math.inf
    for value in values:
        below = above = 0
        for other in values:
            below, above = below + (other < value), above + (other > value)
        if 2 * below < values.size:
            low = max(low, value)
        if 2 * above < values.size:
            high = min(high, value)
    return 0.5 * (low + high)
