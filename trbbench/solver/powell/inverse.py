"""The rare operations on the inverse of the system, up to O(npt³): build it, and move its base."""

import numpy as np
from scipy.linalg import solve_triangular

from ..kernels.linalg import Array


class DegenerateError(ArithmeticError):
    """The points no longer determine a model."""


def invert(points: Array, centre: int) -> tuple[Array, Array, Array]:
    """Z, Ξ and Υ (see kernels/system.py) for points of which the row `centre` is zero.

    That point fixes the constant term. Each other equation is divided by its squared distance,
    so that points at very different distances do not spoil the factorisation.
    """
    m, n = points.shape
    distance2 = np.einsum("ij,ij->i", points, points)
    order = np.argsort(distance2, kind="stable")
    others = order[order != centre]
    distance2 = distance2[others, None]
    if not distance2[0, 0] > 0.0:
        raise DegenerateError
    directions = points[others] / np.sqrt(distance2)
    a = 0.5 * (directions @ directions.T) ** 2
    basis, triangle = np.linalg.qr(points[others] / distance2, mode="complete")
    try:
        right_inverse = solve_triangular(triangle[:n], basis[:, :n].T, check_finite=False).T
        null = basis[:, n:]
        root = np.linalg.cholesky(null.T @ a @ null)
        z = solve_triangular(root, null.T, lower=True, check_finite=False).T
    except np.linalg.LinAlgError as error:
        raise DegenerateError from error
    a_right = a @ right_inverse
    xi = right_inverse - z @ (z.T @ a_right)
    upsilon = -a_right.T @ xi
    if not np.isfinite(upsilon).all():
        raise DegenerateError

    def with_centre(block: Array) -> Array:
        full = np.empty((m, block.shape[1]))
        full[others] = block / distance2
        full[centre] = -full[others].sum(axis=0)
        return full

    return with_centre(z), with_centre(xi), 0.5 * (upsilon + upsilon.T)


def is_axial(points: Array) -> bool:
    """Whether these are the origin, a step along each axis in turn, and a second along each."""
    m, n = points.shape
    if m != 2 * n + 1 or np.count_nonzero(points) != 2 * n:
        return False
    a, b = points[1 : n + 1].diagonal(), points[n + 1 :].diagonal()
    return bool((a * b * (a - b) != 0.0).all())


def invert_axial(points: Array) -> tuple[Array, Array, Array]:
    """`invert` for such points, in closed form: three-point formulas along each axis."""
    n = points.shape[1]
    a, b = points[1 : n + 1].diagonal(), points[n + 1 :].diagonal()
    at_a, at_b = 1.0 / (a * (a - b)), 1.0 / (b * (b - a))

    def rows(first: Array, second: Array) -> Array:
        return np.vstack([-first - second, np.diag(first), np.diag(second)])

    return np.sqrt(2.0) * rows(at_a, at_b), rows(-b * at_a, -a * at_b), np.zeros((n, n))


def shift_inverse(points: Array, shift: Array, z: Array, xi: Array, upsilon: Array) -> None:
    """Change Ξ and Υ in place for a base point moved by `shift`. Z does not depend on the base."""
    middle = points - 0.5 * shift
    gamma = (middle @ shift)[:, None] * middle + 0.25 * (shift @ shift) * shift
    z_gamma = z.T @ gamma
    cross = xi.T @ gamma
    upsilon += cross + cross.T + z_gamma.T @ z_gamma
    xi += z @ z_gamma
