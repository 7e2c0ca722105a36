"""Convex, ill-conditioned problems that are smooth only once. Do not tune on them.

Each kind is a convex h with a continuous gradient. With z = z* + A(x − x*), the objective is
1 + h(z) − h(z*) − ∇h(z*)·(z − z*) + ½μ‖z − z*‖², so its minimum is 1, at x*, by construction.
"""

from collections.abc import Callable
from functools import cache

import numpy as np
from scipy.optimize import isotonic_regression
from solving import generator

from trbbench import Problem

SIZES = (4, 8, 13, 20)
FLOOR = 0.05  # μ, beside curvatures of h that reach about 1
Random = np.random.Generator
Convex = Callable[[np.ndarray], tuple[float, np.ndarray]]  # the value and the gradient


def _half_square(projected: np.ndarray) -> tuple[float, np.ndarray]:
    """For the projection P on a convex cone, ½‖P(z)‖² has the gradient P(z)."""
    return 0.5 * float(projected @ projected), projected


def _eigenvalues(random: Random, n: int) -> tuple[int, Convex]:
    """The positive part of a symmetric matrix, as in the duals of semidefinite problems."""
    order = int((2 * n) ** 0.5) + 2

    def h(z: np.ndarray) -> tuple[float, np.ndarray]:
        matrix = z.reshape(order, order)
        values, vectors = np.linalg.eigh(0.5 * (matrix + matrix.T))
        return _half_square(((vectors * np.maximum(values, 0.0)) @ vectors.T).ravel())

    return order**2, h


def _friction(random: Random, n: int) -> tuple[int, Convex]:
    """Contacts that stick, slide or part: each triple is projected on Coulomb's cone."""
    slopes = random.uniform(0.3, 1.5, n)

    def h(z: np.ndarray) -> tuple[float, np.ndarray]:
        normal, tangent = z[:n], z[n:].reshape(2, n)
        shear = np.hypot(*tangent)
        pressed = np.maximum(normal + slopes * shear, 0.0) / (1.0 + slopes**2)
        sliding = np.vstack([pressed, tangent * slopes * pressed / np.maximum(shear, 1e-300)])
        return _half_square(np.where(shear <= slopes * normal, z.reshape(3, n), sliding).ravel())

    return 3 * n, h


def _monotone(random: Random, n: int) -> tuple[int, Convex]:
    """What the best monotone fits to a few short series explain."""
    return 4 * n, lambda z: _half_square(
        np.concatenate([isotonic_regression(series).x for series in z.reshape(4, n)])
    )


def _sparse_maxima(random: Random, n: int) -> tuple[int, Convex]:
    """The largest of each five numbers, smoothed by a quadratic on the simplex of their weights."""
    total = 0.3

    def h(z: np.ndarray) -> tuple[float, np.ndarray]:
        groups = z.reshape(n, 5)
        levels = (np.cumsum(-np.sort(-groups), axis=1) - total) / np.arange(1, 6)
        weights = np.maximum(groups - levels.max(axis=1, keepdims=True), 0.0).ravel()
        return float(weights @ (z - 0.5 * weights)), weights

    return 5 * n, h


def _area(random: Random, n: int) -> tuple[int, Convex]:
    """The area between a broken line and its axis: smooth once, unless a piece lies on the axis."""

    def h(z: np.ndarray) -> tuple[float, np.ndarray]:
        a, b = z[:-1], z[1:]
        crosses = a * b < 0.0
        share = np.where(crosses, abs(a) / np.where(crosses, abs(a) + abs(b), 1.0), 1.0)
        side, gradient = np.where(a == 0.0, np.sign(b), np.sign(a)), np.zeros(z.size)
        gradient[:-1] += side * (2.0 * share - share**2 - 0.5)
        gradient[1:] += side * (share**2 - 0.5)
        return 0.2 * float(gradient @ z), 0.2 * gradient  # the area is homogeneous of degree 1

    return 2 * n + 1, h


def _tariffs(random: Random, n: int) -> tuple[int, Convex]:
    """Costs whose marginal price is a broken line with nine pieces of random slopes."""
    knots = np.sort(random.normal(size=(8, 2 * n)) * np.logspace(-1.5, 1, 8)[:, None], axis=0)
    starts, ends = np.vstack([[-np.inf] * 2 * n, knots]), np.vstack([knots, [np.inf] * 2 * n])
    slopes, origins = 10.0 ** random.uniform(-2, 0.3, starts.shape), np.clip(0.0, starts, ends)

    def h(z: np.ndarray) -> tuple[float, np.ndarray]:
        used = np.clip(z, starts, ends) - origins
        return float((slopes * used * (z - origins - 0.5 * used)).sum()), (slopes * used).sum(
            axis=0
        )

    return 2 * n, h


KINDS = {
    "eigenvalues": _eigenvalues,
    "friction": _friction,
    "monotone": _monotone,
    "sparse maxima": _sparse_maxima,
    "area": _area,
    "tariffs": _tariffs,
}


def _problem(kind: str, n: int) -> Problem:
    random = generator("held-out cliff", kind, n)
    size, h = KINDS[kind](random, n)
    left, right = (np.linalg.qr(random.normal(size=(rows, n)))[0] for rows in (size, n))
    stretch = (left * np.logspace(-1, 2, n)) @ right
    best, centre = random.normal(size=n), random.normal(0.0, 0.05, size)
    value, slope = h(centre)

    def fun(x: np.ndarray) -> float:
        move = stretch @ (x - best)
        if not np.isfinite(move).all():
            return np.inf
        return float(1.0 + (h(centre + move)[0] - value) - (slope - 0.5 * FLOOR * move) @ move)

    free = np.full(n, np.inf)
    setup = np.zeros(n), -free, free, 0.1, 1e-6, 500 * n
    return Problem(f"{kind}-{n}", kind, n, fun, *setup, f_star=1.0)


@cache
def problems() -> list[Problem]:
    return [_problem(kind, n) for kind in KINDS for n in SIZES]
