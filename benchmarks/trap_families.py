"""Kinds of trap, each with any number of instances, turned and stretched at random."""

import zlib
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from solving import generator

SIZES = (2, 3, 4, 6)
Shape = Callable[[np.ndarray, np.ndarray], Any]  # of the turned variables z, and their weights w


def _scatter(z: np.ndarray) -> float:
    return zlib.crc32(z.tobytes()) / 2**32


# Each has the minimum 0.
SHAPES: dict[str, Shape] = {
    "saddle": lambda z, w: w[1:] @ z[1:] ** 2 + (z[0] ** 2 - 1) ** 2 / w[-1],
    "cone": lambda z, w: np.sqrt(w @ z**2),
    "absolute values": lambda z, w: w**0.5 @ abs(z),
    "maximum": lambda z, w: (w**0.5 * abs(z)).max(),
    "sharp ridge": lambda z, w: z[0] ** 2 + 100 * np.linalg.norm(z[1:]),
    "roughness": lambda z, w: w @ z**2 + 1e-8 * (1 + w @ z**2) * _scatter(z),
    "steps": lambda z, w: w @ np.round(4 * z) ** 2,
    "steps and a slope": lambda z, w: z[0] ** 2 + w[1:] @ np.round(4 * z[1:]) ** 2,
}


class Trap(NamedTuple):
    fun: Callable[[np.ndarray], float]
    x0: np.ndarray
    least: float


def instance(kind: str, k: int) -> Trap:
    """A saddle's start lies on it. Only steps have a minimum of 0, as none other can be proved."""
    random, n = generator(kind, k), SIZES[k % len(SIZES)]
    turn, centre = np.linalg.qr(random.normal(size=(n, n)))[0], random.uniform(-2, 2, n)
    weights, least = np.logspace(0, random.uniform(0, 3), n), float("steps" not in kind)
    x0 = centre if kind == "saddle" else random.uniform(-3, 3, n)
    return Trap(lambda x: least + float(SHAPES[kind](turn @ (x - centre), weights)), x0, least)


def blind_fit(k: int) -> tuple[Callable[[np.ndarray], np.ndarray], np.ndarray]:
    """A decay on a slope, whose minimum is 0. Units span 1e±8, and a start of 0 hides them."""
    t, unit = np.linspace(0, 5, 25), 10 ** generator("blind", k).uniform(-8, 8, 4)

    def model(p: Any) -> np.ndarray:
        return p[0] * np.exp(-p[1] * t) + p[2] + p[3] * t

    start = [(1, 1, 0, 0), (0, 1, 0, 0)][k % 2]
    return lambda x: model(x / unit) - model([2, 0.7, 0.5, 0.1]), unit * start
