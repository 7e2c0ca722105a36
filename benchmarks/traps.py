"""Small problems on which a solver may stop early and call it a success, with their minima."""

import zlib
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.optimize import rosen

Function = Callable[[np.ndarray], Any]
T = np.arange(8.0)


def ridge(x: np.ndarray) -> float:
    d = abs(x[0] - x[1])
    return max(10 * d, abs(x[0] + x[1] - 6) + 9 * d)


def fenced(beyond: float) -> Function:
    return lambda x: beyond if x.sum() > 1 else (x[0] - 2) ** 2 + (x[1] - 1) ** 2


def penalty(x: np.ndarray) -> float:
    return ((x - 1) ** 2).sum() + 1e4 * (np.maximum(0, x.cumsum()[1::2] - range(5)) ** 2).sum()


def sharp_ridge(seed: int, n: int) -> Function:
    """The axis of a narrow cone, turned at random. The minimum is 300."""
    random = np.random.default_rng(seed)
    turns, least = np.linalg.qr(random.normal(size=(2, n, n)))[0], random.uniform(-4, 4, n)
    matrix = turns[0] * np.logspace(0, 0.5, n) @ turns[1]
    return lambda x: 300 + (z := matrix @ (x - least))[0] ** 2 + 100 * np.linalg.norm(z[1:])


def in_units(units: list[float], start: float) -> tuple[Function, Any, float]:
    return lambda x: 1 + rosen(x / units), start * np.array(units), 1


# name: (f, x0, the minimum)
TRAPS: dict[str, tuple[Function, Any, float]] = {
    "saddle": (lambda x: (x[0] * x[1] - 1) ** 2, [0, 0], 0),
    "saddle of third order": (lambda x: (np.prod(x) - 1) ** 2, [0, 0, 0], 0),
    "saddle among many": (lambda x: (x[0] * x[1] - 1) ** 2 + np.sum((x[2:] - 1) ** 2), [0] * 30, 0),
    "inflection": (lambda x: x[0] ** 4 + 4 * x[0] ** 3 + x[1] ** 2, [0, 0], -27),
    "plateau": (lambda x: (np.tanh(x[0]) - 0.5) ** 2 + x[1] ** 2, [200, 1], 0),
    "absolute values": (lambda x: abs(np.polyval(x[::-1] - [-0.5, 3, 2], T)).sum(), [0, 0, 0], 0),
    "maximum": (ridge, [0, 1], 0),
    "start on the tip": (lambda x: abs(x).sum(), [0, 0, 0], 0),
    "one kink": (lambda x: abs(x[0] - 1.3) + 1, [0], 1),
    "oblique edge": (fenced(np.nan), [-1, 1], 2),
    "oblique jump": (fenced(100.0), [-1, 1], 2),
    "curved edge": (lambda x: np.nan if x @ x > 1 else x @ [1, 2, 2], [0, 0, 0], -3),
    "walls": (lambda x: np.nan if x.min() < 0 else np.sum((x - [-1, 1, -2]) ** 2), [1, 2, 1], 5),
    "stray failures": (
        lambda x: np.nan if zlib.crc32(x.tobytes()) % 10 == 0 else rosen(x),
        [0, 0.3, 1],
        0,
    ),
    "a wall that ends": (
        lambda x: np.nan if x[0] > 1 and x[1] < 1.9 else 1e4 * (x[0] - 1.5) ** 2 + (x[1] - 2) ** 4,
        [0.9, 0.1],
        0,
    ),
    "a penalty for failure": (lambda x: 1e20 if x[0] > 1 else (x - 2) @ (x - 2), [0, 0], 1),
    "flat steps": (
        lambda x: np.sum((np.round(x[:3]) - [14, 2, 14]) ** 2) + (x[3] - 0.3) ** 2,
        [9, 10, 12, 1],
        0,
    ),
    "a dead zone": (lambda x: 2 + max(0, abs(x[0]) - 1) ** 2 + (x[1] - 1) ** 2, [3, 0], 2),
    "a quadratic penalty": (penalty, [0] * 10, 4 - 1 / 20001),
    **{f"sharp ridge {k}": (sharp_ridge(k, 5), [0] * 5, 300) for k in range(4)},
    "small dips": (
        lambda x: x @ x + 1e-3 * np.sum(np.sin(1e4 * x) ** 2) * min(1, x @ x),
        [3, 2],
        0,
    ),
    "unequal units from 0": in_units([1e-10, 1e10], 0),
    "large units from near 0": in_units([1e10, 1e10], 1e-9),
    "a start that is tiny by accident": (lambda x: 1 + rosen(x), [1e-16] * 3, 1),
    "one such variable": (lambda x: 1 + (x - 2) @ (x - 2), [1e-30, 3, 2, 1], 1),
}
# name: (f, x0, the bounds, the minimum)
BOXED: dict[str, tuple[Function, Any, Any, float]] = {
    "a kink out of a corner": (lambda x: 2 * abs(x[0] - x[1]) - x.sum(), [0, 0], [(0, 1)] * 2, -2),
    "flat steps": (*TRAPS["flat steps"][:2], [(0, 20)] * 3 + [(-2, 2)], 0),
}
