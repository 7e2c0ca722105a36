"""The local fit is linear in the values, so its one factorisation serves every output.

Each kernel reads what `fit_locally` has left in its workspace for the m points other than the best:
RᵀR = D K D, their kernel matrix, and Z = R⁻ᵀ D Y. It gives a weight for each point of the set, and
the weighted sum of an output's values is the quantity wanted.
"""

from .compiler import helper, kernel
from .linalg import Array, add, add_rows, clear, row_dots
from .local_fit import PLACE, SCALE, SHARED, WEIGHTS, Prior, Workspace, unwhiten
from .simd import LANES


@helper
def _spread(w: Workspace, m: int, best: int, z: Array, factor: float, out: Array) -> None:
    """From weights on the whitened differences to weights on the values."""
    unwhiten(w, m, z)
    for t in range(out.size):
        out[t] = 0.0
    for j in range(m):
        out[int(w.by_point[PLACE, j])] = factor * z[j]
        out[best] -= factor * z[j]


@kernel
def slope_weights(w: Workspace, m: int, best: int, delta: float, doubt: Array, out: Array) -> None:
    """A row for each variable. Z · doubt is the transposed pseudo-inverse of Z."""
    n, side, z = doubt.shape[0], m + -m % LANES, w.by_point[WEIGHTS]
    for k in range(n):
        for j in range(m):
            total = 0.0
            for i in range(n):
                total += w.table[j, side + i] * doubt[k, i]
            z[j] = total
        _spread(w, m, best, z, 1.0 / delta, out[k])


@kernel
def bend_weights(
    w: Workspace,
    m: int,
    best: int,
    delta: float,
    doubt: Array,
    prior: Prior,
    root: Array,
    step: Array,
    out: Array,
) -> None:
    """For what an output gains over the step beyond its slopes."""
    n, side, z, p = step.size, m + -m % LANES, w.by_point[WEIGHTS], w.by_point[SHARED]
    u, moments = w.u[w.u.shape[0] - 1], w.triangle[0]
    clear(u)
    add_rows(u, step, root[:n])
    row_dots(p, w.u[:m], u)
    clear(z)
    for j in range(m):
        q = p[j] / delta
        z[j] = q * q * (1.0 + q * (prior.cubic + q * prior.quartic)) * w.by_point[SCALE, j]
    clear(moments)
    for j in range(m):  # z = R⁻ᵀ z, and then Zᵀz
        first, solved = j - j % LANES, z[j] / w.table[j, j]
        add(z[first:side], -solved, w.table[j, first:])
        z[j] = solved
        add(moments, solved, w.table[j, side:])
    for k in range(n):  # less the part that the slopes explain
        slope = 0.0
        for i in range(n):
            slope += doubt[k, i] * moments[i]
        for j in range(m):
            z[j] -= slope * w.table[j, side + k]
    _spread(w, m, best, z, 1.0, out)
