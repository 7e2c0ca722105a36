"""The functions of any size with which Powell tested NEWUOA and BOBYQA."""

from math import exp, sqrt

from trbbench.objectives.compiled import Vector, objective


@objective
def arwhead(x: Vector) -> float:
    f = 0.0
    for i in range(x.size - 1):
        f += (x[i] ** 2 + x[-1] ** 2) ** 2 - 4.0 * x[i] + 3.0
    return f


@objective
def chrosen(x: Vector) -> float:
    f = 0.0
    for i in range(x.size - 1):
        f += 4.0 * (x[i] - x[i + 1] ** 2) ** 2 + (1.0 - x[i + 1]) ** 2
    return f


@objective
def penalty1(x: Vector) -> float:
    distance = squares = 0.0
    for value in x:
        distance += (value - 1.0) ** 2
        squares += value**2
    return 1e-5 * distance + (squares - 0.25) ** 2


@objective
def penalty2(x: Vector) -> float:
    n = x.size
    misfit, squares = 0.0, n * x[0] ** 2
    e_before, y_before = exp(x[0] / 10.0), exp(0.1)
    for i in range(1, n):
        e, y = exp(x[i] / 10.0), exp((i + 1) / 10.0)
        misfit += (e + e_before - (y + y_before)) ** 2 + (e - exp(-0.1)) ** 2
        squares += (n - i) * x[i] ** 2
        e_before, y_before = e, y
    return (x[0] - 0.2) ** 2 + 1e-5 * misfit + (squares - 1.0) ** 2


@objective
def penalty3(x: Vector) -> float:
    n = x.size
    r = s = excess = distance = 0.0
    for i in range(n - 2):
        r += (x[i] + 2.0 * x[i + 1] + 10.0 * x[i + 2] - 1.0) ** 2
        s += (2.0 * x[i] + x[i + 1] - 3.0) ** 2
    for value in x:
        excess += value**2 - n
    for i in range(n // 2):
        distance += (x[i] - 1.0) ** 2
    return 1e-3 * (1.0 + r * exp(x[-1]) + s * exp(x[-2]) + r * s) + excess**2 + distance


@objective
def vardim(x: Vector) -> float:
    distance = s = 0.0
    for i in range(x.size):
        distance += (x[i] - 1.0) ** 2
        s += (i + 1) * (x[i] - 1.0)
    return distance + s**2 + s**4


@objective
def rosenbrock_ext(x: Vector) -> float:
    """Independent pairs, not the chained form."""
    f = 0.0
    for i in range(0, x.size, 2):
        f += (10.0 * (x[i + 1] - x[i] ** 2)) ** 2
        f += (1.0 - x[i]) ** 2
    return f


@objective
def invdist2(x: Vector) -> float:
    """The sum of inverse distances between n/2 points of the plane, each at most 1000."""
    f = 0.0
    for k in range(2, x.size, 2):
        for j in range(0, k, 2):
            f += 1.0 / sqrt(max((x[k] - x[j]) ** 2 + (x[k + 1] - x[j + 1]) ** 2, 1e-6))
    return f
