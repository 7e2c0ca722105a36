"""Standard starts that depend on n. Catalogues name them; they need no compiler."""

import math


def counting(n: int) -> list[float]:
    return [float(i) for i in range(1, n + 1)]


def equally_spaced(n: int) -> list[float]:
    return [i / (n + 1) for i in range(1, n + 1)]


def descending(n: int) -> list[float]:
    return [1 - i / n for i in range(1, n + 1)]


def rosenbrock_pairs(n: int) -> list[float]:
    return [-1.2, 1.0] * (n // 2)


def on_circle(n: int) -> list[float]:
    """The coordinates of n/2 points spread evenly round the unit circle."""
    angles = [k * 2 * math.pi / (n // 2) for k in range(1, n // 2 + 1)]
    return [coordinate for t in angles for coordinate in (math.cos(t), math.sin(t))]
