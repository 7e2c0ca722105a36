"""Functions with many local minima, from Molga and Smutnicki (2005)."""

from math import cos, e, exp, pi, sin, sqrt

from trbbench.objectives.compiled import Vector, objective


@objective
def rastrigin(x: Vector) -> float:
    f = 0.0
    for value in x:
        f += value**2 - 10.0 * cos(2.0 * pi * value)
    return f + 10.0 * x.size


@objective
def schwefel(x: Vector) -> float:
    f = 0.0
    for value in x:
        f -= value * sin(sqrt(abs(value)))
    return f


@objective
def griewank(x: Vector) -> float:
    squares, product = 0.0, 1.0
    for i in range(x.size):
        squares += x[i] ** 2
        product *= cos(x[i] / sqrt(i + 1.0))
    return squares / 4000.0 - product + 1.0


@objective
def ackley(x: Vector) -> float:
    squares = waves = 0.0
    for value in x:
        squares += value**2
        waves += cos(2.0 * pi * value)
    return -20.0 * exp(-0.2 * sqrt(squares / x.size)) - exp(waves / x.size) + 20.0 + e
