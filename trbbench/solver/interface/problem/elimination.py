"""Solve linear equalities for some of the variables, in terms of the others."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import qr

from ...kernels.linalg import Array

DEPENDENT = 1e-11  # a scaled row this near to the span of the others adds nothing to them
CANCELLED = 1e-13  # of its terms: a smaller sum is 0 but for rounding


class Rows(NamedTuple):
    """matrix · x ≤ limit, or = limit. `origin` tells which of the user's rows each one is."""

    matrix: Array
    limit: Array
    origin: Array

    def pick(self, chosen: Array) -> "Rows":
        return Rows(self.matrix[chosen], self.limit[chosen], self.origin[chosen])

    def joined(self, other: "Rows") -> "Rows":
        return Rows(*map(np.concatenate, zip(self, other, strict=True)))

    def terms(self, size: Array) -> Array:
        """How large each row's terms are, for variables of this size."""
        return abs(self.matrix) @ size + abs(self.limit)


class Elimination:
    """x[gone] = offset + slopes · x[kept], where the equalities hold."""

    def __init__(self, equalities: Rows, reach: Array, size: Array) -> None:
        """Rank is judged on variables over `reach`. Those whose `size` counts for most go."""
        scaled = equalities.matrix * reach
        norms = np.linalg.norm(scaled, axis=1)
        scaled, limit = (
            scaled[norms > 0.0] / norms[norms > 0.0, None],
            equalities.limit[norms > 0.0] / norms[norms > 0.0],
        )
        self.kept = np.ones(reach.size, bool)
        self.offset, self.slopes = np.empty(0), np.empty((0, reach.size))
        if len(scaled) == 0:
            return
        basis, triangle, order = qr(scaled.T, mode="economic", pivoting=True)
        rank = int((abs(np.diag(triangle)) > DEPENDENT).sum())
        weights = np.maximum(size / reach, 1e-4)  # less would let a pivot be mere rounding
        self.kept[qr(basis[:, :rank].T * weights, mode="r", pivoting=True)[1][:rank]] = False
        rows, gone = order[:rank], ~self.kept
        sides = np.column_stack([limit[rows], -scaled[rows][:, self.kept]])
        solved = np.linalg.solve(scaled[rows][:, gone], sides)
        solved[:, 1:][abs(solved[:, 1:]) < 0.1 * CANCELLED] = 0.0
        solved *= reach[gone, None]
        self.offset, self.slopes = solved[:, 0], solved[:, 1:] / reach[self.kept]

    def reduce(self, rows: Rows) -> Rows:
        """The same rows, for the kept variables."""
        own, through = rows.matrix[:, self.kept], rows.matrix[:, ~self.kept]
        matrix = own + through @ self.slopes
        matrix[abs(matrix) <= CANCELLED * (abs(own) + abs(through) @ abs(self.slopes))] = 0.0
        return Rows(matrix, rows.limit - through @ self.offset, rows.origin)

    def expand(self, kept: Array) -> Array:
        x = np.empty(self.kept.size)
        x[self.kept], x[~self.kept] = kept, self.offset + self.slopes @ kept
        return x

    def derivative(self) -> Array:
        """Of all the variables by the kept ones."""
        matrix = np.eye(self.kept.size)[:, self.kept]
        matrix[~self.kept] = self.slopes
        return matrix
