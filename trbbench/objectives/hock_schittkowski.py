"""The Hock–Schittkowski rows of Table 4.

For a problem with equality constraints, the paper's function is the sum of their squared
residuals. The problem's own objective plays no part.
"""

from math import cos, log, sin, sqrt

from trbbench.objectives.compiled import Vector, objective


@objective
def hs45(x: Vector) -> float:
    x1, x2, x3, x4, x5 = x
    return 2.0 - x1 * x2 * x3 * x4 * x5 / 120.0


@objective
def hs46(x: Vector) -> float:
    x1, x2, x3, x4, x5 = x
    return (x1**2 * x4 + sin(x4 - x5) - 1.0) ** 2 + (x2 + x3**4 * x4**2 - 2.0) ** 2


@objective
def hs56(x: Vector) -> float:
    f = 0.0
    for i in range(3):
        f += (x[i] - 4.2 * sin(x[i + 3]) ** 2) ** 2
    return f + (x[0] + 2.0 * x[1] + 2.0 * x[2] - 7.2 * sin(x[6]) ** 2) ** 2


@objective
def hs77(x: Vector) -> float:
    x1, x2, x3, x4, x5 = x
    r1 = x1**2 * x4 + sin(x4 - x5) - 2.0 * sqrt(2.0)
    r2 = x2 + x3**4 * x4**2 - 8.0 - sqrt(2.0)
    return r1**2 + r2**2


@objective
def hs79(x: Vector) -> float:
    x1, x2, x3, x4, x5 = x
    r1 = x1 + x2**2 + x3**3 - 2.0 - 3.0 * sqrt(2.0)
    r2 = x2 - x3**2 + x4 + 2.0 - 2.0 * sqrt(2.0)
    return r1**2 + r2**2 + (x1 * x5 - 2.0) ** 2


@objective
def hs107(x: Vector) -> float:
    """The balance of active and reactive power at the three nodes of a network."""
    x1, x2, x3, x4, x5, x6, x7, x8, x9 = x
    c, d = 48.4 / 50.176 * sin(0.25), 48.4 / 50.176 * cos(0.25)
    voltage, phase = (x5, x6, x7), (0.0, x8, x9)
    active, reactive = (0.4 - x1, 0.4 - x2, 0.8), (0.2 - x3, 0.2 - x4, -0.337)
    f = 0.0
    for i in range(3):
        p = active[i] + 2.0 * c * voltage[i] ** 2
        q = reactive[i] + 2.0 * d * voltage[i] ** 2
        for j in range(3):
            if j != i:
                angle = phase[i] - phase[j]
                p += voltage[i] * voltage[j] * (d * sin(angle) - c * cos(angle))
                q -= voltage[i] * voltage[j] * (c * sin(angle) + d * cos(angle))
        f = f + p**2 + q**2
    return f


@objective
def hs110(x: Vector, exponent: float = 0.2) -> float:
    """CUTEst's form, in Table 6, has the exponent in single precision."""
    f, product = 0.0, 1.0
    for value in x:
        f += log(value - 2.0) ** 2 + log(10.0 - value) ** 2
        product *= value
    return f - product**exponent
