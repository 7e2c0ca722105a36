"""Change the units so that the curvatures along the axes differ less."""

import math

import numpy as np

from ...kernels.linalg import Array
from ..state.position import Position, median

AGREED = 3.0  # a unit is this near to what both curvature and size ask for
UNEVEN = 100.0  # curvatures within this factor of the typical one leave the units alone


def evening(at: Position, curvatures: Array, most: float) -> Array | None:
    """Factors for the units, none beyond `most`, that even out unequal curvatures.

    A unit changes if its curvature is far from the typical one, or if the size of its variable
    asks for the same change.
    """
    sizes = abs(curvatures)
    if not AGREED**2 * sizes.min() < sizes.max() < math.inf:
        return None
    by_curvature = -0.5 * _centred_logs(sizes / sizes.max())
    by_size = _centred_logs(at.sizes())
    agreed = np.clip(by_size, np.minimum(by_curvature, 0.0), np.maximum(by_curvature, 0.0))
    logs = np.maximum(abs(by_curvature) - 0.5 * math.log(UNEVEN), abs(agreed) - math.log(AGREED))
    if not logs.max() > 0.0:
        return None
    factors = np.exp(np.copysign(np.clip(logs, 0.0, math.log(most)), by_curvature))
    # On a plateau the curvature vanishes, and a growing unit would lead far out onto it.
    return np.minimum(factors, np.maximum(at.sizes(), 1.0))


def _centred_logs(values: Array) -> Array:
    logs = np.log(np.maximum(values, 1e-30))
    return logs - median(logs)
