"""A quadratic function of the step from the best point."""

from typing import NamedTuple

from .compiler import helper, kernel
from .linalg import Array, add_gram_product, add_rows, assign, clear
from .simd import LANES, load, spread, store

SLAB = 208  # points at a time: a strip of that many packs stays in the first-level cache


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


@helper
def _add_block(h: Array, i: int, j: int, left: Array, right: Array, count: int) -> None:
    """Add leftᵀ · right to the 8 × 8 block of h at (i, j), which stays in registers."""
    s0, s1, s2, s3 = load(h, (i, j)), load(h, (i + 1, j)), load(h, (i + 2, j)), load(h, (i + 3, j))
    s4, s5 = load(h, (i + 4, j)), load(h, (i + 5, j))
    s6, s7 = load(h, (i + 6, j)), load(h, (i + 7, j))
    for k in range(0, count * LANES, LANES):
        v = load(right, k)
        s0, s1 = s0 + spread(left, k) * v, s1 + spread(left, k + 1) * v
        s2, s3 = s2 + spread(left, k + 2) * v, s3 + spread(left, k + 3) * v
        s4, s5 = s4 + spread(left, k + 4) * v, s5 + spread(left, k + 5) * v
        s6, s7 = s6 + spread(left, k + 6) * v, s7 + spread(left, k + 7) * v
    for row, s in enumerate((s0, s1, s2, s3, s4, s5, s6, s7)):
        store(h, (i + row, j), s)


@kernel
def make_explicit(q: Quadratic, strips: Array) -> None:
    """Move the implicit sum into the explicit matrix.

    `strips` is scratch: a row of SLAB packs for each eight variables, and one more row.
    """
    h, y, weighted = q.explicit, q.points, strips[-1]
    blocks = h.shape[1] // LANES
    for first in range(0, y.shape[0], SLAB):
        count = min(SLAB, y.shape[0] - first)
        for k in range(count):
            for b in range(blocks):
                store(strips, (b, k * LANES), load(y, (first + k, b * LANES)))
        for a in range(blocks):
            for k in range(count):
                store(weighted, k * LANES, q.weights[first + k] * load(strips, (a, k * LANES)))
            for b in range(a + 1):
                _add_block(h, a * LANES, b * LANES, weighted, strips[b], count)
    for a in range(0, h.shape[0], LANES):
        for i in range(a, h.shape[0]):
            for j in range(a, min(a + LANES, i)):
                h[j, i] = h[i, j]
    clear(q.weights)
