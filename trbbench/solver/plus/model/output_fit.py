"""The local fit is linear in the values, so its one factorisation serves every output."""

import numpy as np
from scipy.linalg.lapack import dtrtrs

from ...kernels.linalg import Array
from ...kernels.local_fit import Prior, Workspace
from ...kernels.simd import padded


class OutputFit:
    """Reads what `fit_locally` has left in its workspace. Lengths are in radii.

    There RᵀR = D K D is the kernel matrix of the other points than the best, and Z = R⁻ᵀ D Y.
    """

    def __init__(
        self, space: Workspace, prior: Prior, doubt: Array, rows: Array, best: int, others: Array
    ) -> None:
        n, m = len(doubt), others.size
        self._prior, self._rows, self._best, self._others = prior, rows, best, others
        self._factor, self._scale = space.table[:m, :m].T.copy("F"), space.by_point[1, :m].copy()
        self._z, self._u = space.table[:m, padded(m) : padded(m) + n].copy(), space.u[:m, :n].copy()
        self._solver = self._z @ doubt  # the transposed pseudo-inverse of Z
        self.slopes = self._apply(self._solver)  # n × outputs

    def bend(self, u: Array) -> Array:
        """What each output gains beyond its slopes at the step whose image in the metric is u."""
        p, prior = self._u @ u, self._prior
        kernel = p * p * (1.0 + p * (prior.cubic + p * prior.quartic))
        z = dtrtrs(self._factor, kernel * self._scale, lower=1)[0]
        return self._apply((z - self._z @ (z @ self._solver))[:, None])[0]

    def _apply(self, columns: Array) -> Array:
        """columnsᵀ R⁻ᵀ D (the other rows less the best one), without a copy of the rows."""
        weights = dtrtrs(self._factor, columns, lower=1, trans=1)[0].T * self._scale
        spread = np.zeros((len(weights), len(self._rows)))
        spread[:, self._others], spread[:, self._best] = weights, -weights.sum(axis=1)
        return spread @ self._rows
