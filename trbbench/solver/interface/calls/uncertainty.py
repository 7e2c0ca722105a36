"""The covariance of a fit's parameters, from a Jacobian that is itself uncertain.

The Jacobian is multiplied by the inverse root of its expected error, so that an error has length 1
in every direction. A direction in which it is not clearly longer than that may be a null one.
"""

from typing import NamedTuple

import numpy as np

from ...kernels.linalg import Array

FLOOR = 1e-8  # of a column: the least error that differences are taken to leave in it
CLEAR = 3.0  # in errors: a direction with a smaller effect on the residuals is not determined


class Spread(NamedTuple):
    unit: Array  # the covariance for residuals of variance 1, along the determined directions
    undetermined: Array  # for each parameter
    rank: int


def spread_of(jacobian: Array, error: Array | None, derivative: Array) -> Spread:
    """`error` is the expected EᵀE. `derivative` is that of the parameters by the columns."""
    n = jacobian.shape[1]
    gram = np.diag((FLOOR * np.linalg.norm(jacobian, axis=0)) ** 2)
    if error is not None:
        gram += error
    size = np.sqrt(np.where(np.diag(gram) > 0.0, np.diag(gram), 1.0))
    correlation = gram / size / size[:, None]
    np.fill_diagonal(correlation, 1.0)
    variances, axes = np.linalg.eigh(correlation)
    whiten = axes / np.sqrt(np.maximum(variances, 1e-14)) / size[:, None]
    triangle = np.linalg.qr(jacobian, mode="r") @ whiten
    _, effects, directions = np.linalg.svd(np.vstack([triangle, np.zeros((n, n))]))
    moves, known = derivative @ whiten @ directions.T, effects > CLEAR
    root = moves[:, known] / effects[known]
    # The error tilts a null direction towards a parameter by about its standard deviation. A
    # parameter that moves much more than that along one is truly part of it.
    undetermined = (moves[:, ~known] ** 2).sum(axis=1) > CLEAR**2 * (root**2).sum(axis=1)
    return Spread(root @ root.T, undetermined, int(known.sum()))


def residual_variance(slopes: Array, bends: Array, rank: int) -> float:
    """Σ r² / (m − rank), as Huber (1981) extends it to a loss with these derivatives."""
    m, bend = slopes.size, float(bends.mean())
    if m <= rank or bend <= 0.0:
        return np.inf
    small_sample = 1.0 + rank / m * float(bends.var()) / bend**2
    return float(slopes @ slopes) / (m - rank) * (small_sample / bend) ** 2
