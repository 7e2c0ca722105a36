"""A quadratic fitted to noisy values, in coordinates z in which the samples lie at |z| ≤ 1.

A value's variance is taken to be σ² + κ²|z|⁶: the noise, plus what no quadratic explains. Terms
z_i|z|² take up the part of a cubic that would otherwise bias the gradient, and |z|⁴ that of a
quartic that would bias the value.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from ...kernels.linalg import Array

MIXED_N = 30  # with more variables, only the diagonal of the Hessian is refitted
CUBIC = 1.0  # the prior size of a cubic term, in units of √(σ² + κ²)
LEAST_MISFIT = 0.3  # in noise levels: far points never count as much as near ones
LEAST_RISE = 3.0  # in noise levels: the prior size of a quadratic term, where f seems flat
FREE = 1e6  # times that size: the value and the slopes have, in effect, no prior
CLEAR_RISE, CLEAR_FALL = 3.0, 4.0  # in standard errors; a fall is sought among n eigenvalues
LEAKAGE = 0.05  # of the steepest term, which higher terms may leak into a flat direction
LEAST_FREEDOM, LEAST_WEIGHT = 1e-3, 1e-9  # they keep the misfit finite if the fit interpolates


@dataclass(frozen=True)
class Regression:
    """All in noise levels."""

    value: float
    gradient: Array
    hessian: Array
    gradient_doubt: Array  # its covariance
    hessian_doubt: float  # the standard error of an eigenvalue
    misfit: float  # κ, as the latest points show it
    eigenvalues: Array
    axes: Array

    @property
    def curvatures(self) -> Array:
        """The eigenvalues, made positive and no smaller than their error."""
        return np.maximum(abs(self.eigenvalues), self.hessian_doubt)

    @cached_property
    def convex(self) -> Array:
        return (self.axes * self.curvatures) @ self.axes.T

    @property
    def is_bowl(self) -> bool:
        """Whether f rises clearly in some direction, and falls clearly in none."""
        least, most, doubt = self.eigenvalues.min(), self.eigenvalues.max(), self.hessian_doubt
        steepest = max(most, abs(self.gradient).max())
        steep = steepest > CLEAR_RISE * doubt
        return bool(steep and least > -CLEAR_FALL * doubt - LEAKAGE * steepest)


def regress(
    z: Array, values: Array, hessian: Array, misfit: float, latest: int
) -> Regression | None:
    """`hessian` is a weak prior, and the last `latest` rows are the points sampled lately."""
    n, radius2 = z.shape[1], (z * z).sum(axis=1)
    i, j = np.triu_indices(n) if n <= MIXED_N else np.diag_indices(n)
    spread = np.sqrt(1.0 + max(misfit, LEAST_MISFIT) ** 2 * radius2**3)
    higher = np.column_stack([z, radius2]) * radius2[:, None]
    design = np.hstack([np.ones((len(z), 1)), z, z[:, i] * z[:, j], higher])
    design /= spread[:, None]
    target = (values - 0.5 * ((z @ hessian) * z).sum(axis=1)) / spread

    rise = max(0.5 * float(abs(hessian.diagonal()).mean()), LEAST_RISE)
    mixed = np.where(i == j, 1.0, 1.0 / np.sqrt(n))
    prior = [
        np.full(n + 1, FREE * rise),
        rise * mixed,
        np.full(n + 1, CUBIC * np.hypot(1.0, misfit)),
    ]
    normal = design.T @ design + np.diag(np.concatenate(prior) ** -2.0)
    try:
        covariance = cho_solve(cho_factor(normal), np.eye(len(normal)))
    except (np.linalg.LinAlgError, ValueError):  # the points are too few, or the values too large
        return None
    fitted = covariance @ (design.T @ target)

    rows, outer = design[-latest:], radius2[-latest:] ** 3
    freedom = np.maximum(1.0 - ((rows @ covariance) * rows).sum(axis=1), LEAST_FREEDOM)
    squares = ((target[-latest:] - rows @ fitted) * spread[-latest:]) ** 2
    excess = float((squares - freedom).sum() / max((freedom * outer).sum(), LEAST_WEIGHT))

    change, second = np.zeros((n, n)), slice(n + 1, n + 1 + i.size)
    change[i, j] = fitted[second]
    hessian = hessian + change + change.T
    if not np.isfinite(hessian).all():
        return None
    eigenvalues, axes = np.linalg.eigh(hessian) if n <= MIXED_N else (hessian.diagonal(), np.eye(n))
    return Regression(
        value=float(fitted[0]),
        gradient=fitted[1 : n + 1],
        hessian=hessian,
        gradient_doubt=covariance[1 : n + 1, 1 : n + 1],
        hessian_doubt=float(np.sqrt(covariance.diagonal()[second].sum() * 2.0 / n)),
        misfit=max(excess, 0.0) ** 0.5,
        eigenvalues=eigenvalues,
        axes=axes,
    )
