"""The norm in which the local model measures distances. It follows valleys."""

import numpy as np
from scipy.linalg.lapack import dpotrf, dsyev, dtrtri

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
        sizes = abs(sizes)
        logs = np.log(sizes / sizes.max() + FLOOR)
        target = (axes * np.exp(self._power * (logs - logs.sum() / logs.size))) @ axes.T
        self.matrix += (1.0 - MEMORY**fits) * (target - self.matrix)
        root, failure = dpotrf(self.matrix, lower=1)
        if failure:
            raise DegenerateError
        self.root[:, : logs.size], self.inverse_root = root, dtrtri(root, lower=1)[0]
