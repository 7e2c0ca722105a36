"""A quadratic function of the step from the best point."""

from typing import NamedTuple

from .compiler import helper, kernel
from .linalg import Array, add_gram_product, add_rows, assign, clear
from .simd import LANES, load, store


class Quadratic(NamedTuple):
    """q(s) = gᵀs + ½ sᵀHs, with H = explicit + Σ_j weights_j y_j y_jᵀ over the rows of points.

    The implicit sum is what lets an update cost O(npt · n). Either part may have no rows.
    """

    gradient: Array
    explicit: Array
    weights: Array
    points: Array


@helper
def hessian_times(out: Array, factor: float, q: Quadratic, v: Array) -> None:
    """out = factor · H v"""
    clear(out)
    add_rows(out, v, q.explicit)
    add_gram_product(out, q.points, q.weights, v)
    assign(out, factor, out)


@kernel
def make_explicit(q: Quadratic, panel: Array) -> None:
    """Move the implicit sum into the explicit matrix, in blocks of 8 × 8 held in registers."""
    h, y = q.explicit, q.points
    for j in range(0, h.shape[1], LANES):
        for k in range(y.shape[0]):
            store(panel, (k, 0), q.weights[k] * load(y, (k, j)))
        for i in range(j, h.shape[0], LANES):
            s0, s1 = load(h, (i, j)), load(h, (i + 1, j))
            s2, s3 = load(h, (i + 2, j)), load(h, (i + 3, j))
            s4, s5 = load(h, (i + 4, j)), load(h, (i + 5, j))
            s6, s7 = load(h, (i + 6, j)), load(h, (i + 7, j))
            block = y[:, i:]
            for k in range(y.shape[0]):
                v = load(panel, (k, 0))
                s0, s1 = s0 + block[k, 0] * v, s1 + block[k, 1] * v
                s2, s3 = s2 + block[k, 2] * v, s3 + block[k, 3] * v
                s4, s5 = s4 + block[k, 4] * v, s5 + block[k, 5] * v
                s6, s7 = s6 + block[k, 6] * v, s7 + block[k, 7] * v
            for row, s in enumerate((s0, s1, s2, s3, s4, s5, s6, s7)):
                store(h, (i + row, j), s)
    for i in range(h.shape[0]):
        for j in range(i + 1, h.shape[1]):
            h[i, j] = h[j, i]
    clear(q.weights)
