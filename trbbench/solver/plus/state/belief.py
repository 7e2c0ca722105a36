"""What the method knows beyond the raw values, for the interface to report at any moment."""

import math
from dataclasses import dataclass

from ...kernels.linalg import Array
from .noise import Noise


@dataclass
class Belief:
    """`x` and `f` are set only under random noise: an evaluated point, and its estimated value."""

    noise: Noise
    x: Array | None = None
    f: float = math.nan
    settled: bool = False  # the gain that is left is estimated to be under the noise
