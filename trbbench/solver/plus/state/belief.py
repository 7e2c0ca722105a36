"""What the method knows beyond the raw values, for the interface to report at any moment."""

import math
from dataclasses import dataclass, field

from ...kernels.linalg import Array
from .noise import Noise


@dataclass
class Belief:
    """`x` and `f` are set only under random noise: an evaluated point, and its estimated value."""

    noise: Noise
    x: Array | None = None
    f: float = math.nan
    settled: bool = False  # the gain that is left is estimated to be under the noise
    allowed: Array | None = None  # the violation of each nonlinear constraint that counts as none
    unresolved: Array | float = 0.0  # the part of that which is due to its noise
    jacobian: Array | None = None  # of the residuals
    jacobian_error: Array | None = None  # the expected EᵀE of its error E
    minima: list[tuple[Array, float]] = field(default_factory=list)  # distinct ones, best first
