"""The problems of Table 1 as CUTEst evaluates them.

SIF fields hold 11 digits, and some constants pass through single precision. The published
minima depend on both, so the odd constants here are meant.
"""

from math import acos, cos, exp, log, sin, sqrt

import numpy as np

from trbbench.objectives.compiled import Vector, objective


def _sif(value: float) -> float:
    return float(f"{value:.10e}")


def _single(value: float) -> float:
    return float(np.float32(value))


_THIRD = _sif(1 / 3)
_CHEBYQAD = (0.0, _THIRD, 0.0, _sif(1 / 15))
_CHENHARK = np.array([-3.0, 1.0, 0.0, 1.0, -3.0, 3.0, -1.0, 1.0, 1.0, 1.0])
_EXPLIN2 = np.array([_single(0.1) * _sif(i / 6) for i in range(1, 7)])
_HS25 = np.array([_sif(25 + (-50 * log(0.01 * i)) ** 0.6666666666) for i in range(1, 100)])
_HS45 = _sif(1 / 120)
_PROBPENL = _single(1e-4)


@objective
def biggsb1(x: Vector) -> float:
    f = (x[0] - 1.0) ** 2
    for i in range(x.size - 1):
        f += (x[i + 1] - x[i]) ** 2
    return f + (1.0 - x[-1]) ** 2


@objective
def bqp1var(x: Vector) -> float:
    (x1,) = x
    return x1 + x1**2


@objective
def camel6(x: Vector) -> float:
    x1, x2 = x
    return 4.0 * x1**2 - 2.1 * x1**4 + 0.3333333333 * x1**6 + x1 * x2 - 4.0 * x2**2 + 4.0 * x2**4


@objective
def chebyqad(x: Vector) -> float:
    f = 0.0
    for i in range(x.size):
        r = _CHEBYQAD[i]
        for value in x:
            r += cos((i + 1) * acos(2.0 * value - 1.0)) / x.size
        f += r**2
    return f


@objective
def chenhark(x: Vector) -> float:
    # Second differences of x, continued by zeros at both ends.
    f = before = middle = 0.0
    for i in range(x.size + 2):
        after = x[i] if i < x.size else 0.0
        f += 0.5 * (before - 2.0 * middle + after) ** 2
        before, middle = middle, after
    for i in range(x.size):
        f += _CHENHARK[i] * x[i]
    return f


@objective
def bqp(x: Vector, convex_terms: int) -> float:
    """cvxbqp1, ncvxbqp1 and ncvxbqp2, which differ in how many terms have a plus sign."""
    n, f = x.size, 0.0
    for i in range(1, n + 1):
        weight = 0.5 * i if i <= convex_terms else -0.5 * i
        f += weight * (x[i - 1] + x[(2 * i - 1) % n] + x[(3 * i - 1) % n]) ** 2
    return f


@objective
def explin2(x: Vector) -> float:
    f = 0.0
    for i in range(6):
        f += exp(_EXPLIN2[i] * x[i] * x[i + 1])
    for i in range(x.size):
        f -= 10.0 * (i + 1) * x[i]
    return f


@objective
def hatflda(x: Vector) -> float:
    f = (x[0] - 1.0) ** 2
    for i in range(1, x.size):
        f += (x[i - 1] - sqrt(x[i])) ** 2
    return f


@objective
def hatfldc(x: Vector) -> float:
    f = (x[0] - 1.0) ** 2
    for i in range(1, x.size - 1):
        f += (x[i + 1] - x[i] ** 2) ** 2
    return f + (x[-1] - 1.0) ** 2


@objective
def hs1(x: Vector) -> float:
    """Also hs2, which has another bound."""
    x1, x2 = x
    return 100.0 * (x2 - x1**2) ** 2 + (x1 - 1.0) ** 2


@objective
def hs25(x: Vector) -> float:
    x1, x2, x3 = x
    f = 0.0
    for i in range(99):
        f += (exp(-((_HS25[i] - x2) ** x3) / x1) - 0.01 * (i + 1)) ** 2
    return f


@objective
def hs3(x: Vector, weight: float) -> float:
    """Also hs3mod, which has another weight."""
    x1, x2 = x
    return x2 + weight * (x2 - x1) ** 2


@objective
def hs38(x: Vector) -> float:
    x1, x2, x3, x4 = x
    f = 100.0 * (x2 - x1**2) ** 2 + (x1 - 1.0) ** 2 + 90.0 * (x4 - x3**2) ** 2 + (x3 - 1.0) ** 2
    return f + 10.1 * ((x2 - 1.0) ** 2 + (x4 - 1.0) ** 2) + 19.8 * (x2 - 1.0) * (x4 - 1.0)


@objective
def hs4(x: Vector) -> float:
    x1, x2 = x
    return _THIRD * (x1 + 1.0) ** 3 + x2


@objective
def hs45(x: Vector) -> float:
    x1, x2, x3, x4, x5 = x
    return 2.0 - _HS45 * (x1 * x2 * x3 * x4 * x5)


@objective
def logros(x: Vector) -> float:
    x1, x2 = x
    return log(1.0 + 1e4 * (x2 - x1**2) ** 2 + (1.0 - x1) ** 2)


@objective
def mccormck(x: Vector) -> float:
    """Also hs5, which is the case n = 2."""
    f = 0.0
    for i in range(x.size - 1):
        a, b = x[i], x[i + 1]
        f += sin(a + b) + (a - b) ** 2 - 1.5 * a + 2.5 * b + 1.0
    return f


@objective
def mdhole(x: Vector) -> float:
    x1, x2 = x
    return 100.0 * (sin(x1) - x2) ** 2 + x1


@objective
def oslbqp(x: Vector) -> float:
    f = x[0] + 2.0 * x[4] - x[7]
    for value in x:
        f += 0.5 * value**2
    return f


@objective
def probpenl(x: Vector) -> float:
    f, total = 0.0, x[0]
    for i in range(1, x.size):
        f += _PROBPENL / x.size * (x[i - 1] + x[i]) * exp(-x[i - 1] * x[i])
        total += x[i]
    return f + 100.0 * (total - 1.0) ** 2


@objective
def pspdoc(x: Vector) -> float:
    f = 0.0
    for i in range(x.size - 2):
        f += sqrt(1.0 + x[i] ** 2 + (x[i + 1] - x[i + 2]) ** 2)
    return f


@objective
def qudlin(x: Vector) -> float:
    f = 0.0
    for i in range(6):
        f += x[i] * x[i + 1]
    for i in range(x.size):
        f -= 10.0 * (i + 1) * x[i]
    return f


@objective
def simbqp(x: Vector) -> float:
    x1, x2 = x
    return x2 + (x2 - x1) ** 2 + (2.0 * x1 + x2) ** 2


@objective
def sineali(x: Vector) -> float:
    f = sin(x[0] - 1.0)
    for i in range(1, x.size):
        f += 100.0 * sin(x[i] - x[i - 1] ** 2)
    return f
