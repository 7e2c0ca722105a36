"""The norm in which the local model measures distances. It follows valleys."""

import math

import numpy as np
from scipy.linalg.lapack import dpotrf, dsyev, dtrtri

from ...kernels.compiler import Matrix, Vector, loops
from ...kernels.linalg import Array
from ...kernels.simd import zeros
from ...powell.inverse import DegenerateError

MEMORY = 0.9  # the share of W that a fit keeps
FLOOR = 1e-9  # of the eigenvalues that shape W, relative to the largest


class Metric:
    """‖y‖² = yᵀWy, with W = root · rootᵀ. W follows |H| to a power; 0 gives the usual norm."""

    def __init__(self, n: int, power: float) -> None:
        self.matrix, self.inverse_root, self._power = np.eye(n), np.eye(n), power
        self.root = zeros(n, n)  # padded, for the kernels
        self.root[:, :n] = self.matrix

    def follow(self, hessian: Array, fits: int) -> None:
        sizes, axes, _ = dsyev(hessian)
        self.matrix *= MEMORY**fits
        self.matrix += _stretched(axes, sizes, self._power, 1.0 - MEMORY**fits).dot(axes.T)
        root, failure = dpotrf(self.matrix, lower=1)
        if failure:
            raise DegenerateError
        self.root[:, : sizes.size], self.inverse_root = root, dtrtri(root, lower=1)[0]


@loops
def _stretched(axes: Matrix, sizes: Vector, power: float, share: float) -> Array:
    """Each column times share · |its size|^power, over the geometric mean of those powers."""
    n, most, mean = sizes.size, max(abs(sizes[0]), abs(sizes[-1])), 0.0
    for j in range(n):
        mean += math.log(abs(sizes[j]) / most + FLOOR) / n
    out = np.zeros((n, n))
    for j in range(n):
        factor = share * math.exp(power * (math.log(abs(sizes[j]) / most + FLOOR) - mean))
        for i in range(n):
            out[i, j] = factor * axes[i, j]
    return out
