"""The residuals of the least-squares problems: Moré and Wild's functions, and NIST's fits.

Their squares sum to the function of the same name in `more_wild`, or to `nist.residual_sum`, up to
rounding. Those stay apart, because the paper's counts depend on their last bit.
"""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy import arctan, cos, exp, log, pi, sin, sqrt

from trbbench.objectives import more_wild, nist
from trbbench.objectives.compiled import Vector


def _residuals(formula: Callable[..., Any]) -> Callable[..., Vector]:
    """Take any sequence of numbers, and overflow without a warning."""

    @functools.wraps(formula)
    def evaluate(x: Any, **params: Any) -> Vector:
        with np.errstate(all="ignore"):
            return np.asarray(formula(np.asarray(x, dtype=float), **params), dtype=float)

    return evaluate


def _one_to(last: int) -> Vector:
    return np.arange(1.0, last + 1)


@_residuals
def nist_fit(b: Vector, dataset: str) -> Any:
    data = nist.datasets()[dataset]
    return data["y"] - nist.MODELS[dataset](data["x"], b)


@_residuals
def linear_full_rank(x: Vector, m: int) -> Any:
    return np.pad(x, (0, m - x.size)) - (2 * x.sum() / m + 1)


@_residuals
def linear_rank1(x: Vector, m: int) -> Any:
    return _one_to(m) * (_one_to(x.size) @ x) - 1


@_residuals
def linear_rank1_zero(x: Vector, m: int) -> Any:
    return np.append(np.arange(m - 1) * (_one_to(x.size)[1:-1] @ x[1:-1]), 0) - 1


@_residuals
def rosenbrock(x: Vector) -> Any:
    x1, x2 = x
    return 10 * (x2 - x1**2), 1 - x1


@_residuals
def helical_valley(x: Vector) -> Any:
    x1, x2, x3 = x
    turns = arctan(x2 / x1) / (2 * pi) + 0.5 * (x1 < 0) if x1 else 0.25 * (x2 != 0)
    return 10 * (x3 - 10 * turns), 10 * (sqrt(x1**2 + x2**2) - 1), x3


@_residuals
def powell_singular(x: Vector) -> Any:
    x1, x2, x3, x4 = x
    return x1 + 10 * x2, sqrt(5) * (x3 - x4), (x2 - 2 * x3) ** 2, sqrt(10) * (x1 - x4) ** 2


@_residuals
def freudenstein_roth(x: Vector) -> Any:
    x1, x2 = x
    return x1 - 13 + ((5 - x2) * x2 - 2) * x2, x1 - 29 + ((1 + x2) * x2 - 14) * x2


@_residuals
def bard(x: Vector) -> Any:
    i = _one_to(15)
    return more_wild._BARD - (x[0] + i / ((16 - i) * x[1] + np.minimum(i, 16 - i) * x[2]))


@_residuals
def kowalik_osborne(x: Vector) -> Any:
    u = more_wild._KOWALIK_U
    return more_wild._KOWALIK_Y - x[0] * (u * (u + x[1])) / (u * (u + x[2]) + x[3])


@_residuals
def meyer(x: Vector) -> Any:
    return x[0] * exp(x[1] / (45 + 5 * _one_to(16) + x[2])) - more_wild._MEYER


@_residuals
def watson(x: Vector) -> Any:
    powers = np.vander(_one_to(29) / 29, x.size, increasing=True)
    value, slope = powers @ x, powers[:, :-1] @ (_one_to(x.size - 1) * x[1:])
    return np.append(slope - value**2 - 1, [x[0], x[1] - x[0] ** 2 - 1])


@_residuals
def box3d(x: Vector) -> Any:
    i = _one_to(10)
    t = i / 10
    return exp(-t * x[0]) - exp(-t * x[1]) - x[2] * (exp(-t) - exp(-i))


@_residuals
def jennrich_sampson(x: Vector) -> Any:
    i = _one_to(10)
    return 2 + 2 * i - exp(i * x[0]) - exp(i * x[1])


@_residuals
def brown_dennis(x: Vector) -> Any:
    t = _one_to(20) / 5
    return (x[0] + t * x[1] - exp(t)) ** 2 + (x[2] + x[3] * sin(t) - cos(t)) ** 2


@_residuals
def chebyquad(x: Vector) -> Any:
    means = np.polynomial.chebyshev.chebvander(2 * x - 1, x.size).mean(axis=0)[1:]
    means[1::2] += 1 / (_one_to(x.size)[1::2] ** 2 - 1)
    return means


@_residuals
def brown_almost_linear(x: Vector) -> Any:
    return np.append(x[:-1] + (x.sum() - (x.size + 1)), x.prod() - 1)


@_residuals
def osborne1(x: Vector) -> Any:
    t = 10.0 * np.arange(33)
    return more_wild._OSBORNE1 - (x[0] + x[1] * exp(-t * x[3]) + x[2] * exp(-t * x[4]))


@_residuals
def osborne2(x: Vector) -> Any:
    t = np.arange(65) / 10
    peaks = exp(-x[5:8] * (t[:, None] - x[8:11]) ** 2) @ x[1:4]
    return more_wild._OSBORNE2 - (x[0] * exp(-t * x[4]) + peaks)


@_residuals
def bdqrtic(x: Vector) -> Any:
    s = x**2
    return np.append(3 - 4 * x[:-4], s[:-4] + 2 * s[1:-3] + 3 * s[2:-2] + 4 * s[3:-1] + 5 * s[-1])


@_residuals
def cube(x: Vector) -> Any:
    return np.append(x[0] - 1, 10 * (x[1:] - x[:-1] ** 3))


@_residuals
def mancino(x: Vector) -> Any:
    i = _one_to(x.size)
    v = sqrt(x[:, None] ** 2 + i[:, None] / i)
    return 1400 * x + (i - 50) ** 3 + (v * (sin(log(v)) ** 5 + cos(log(v)) ** 5)).sum(axis=1)


@_residuals
def heart8(x: Vector) -> Any:
    p, q, z, w = x[[0, 1, 4, 5]] + 1j * x[[2, 3, 6, 7]]
    fitted = p * np.array([1, z, z * z, z**3]) + q * np.array([1, w, w * w, w**3])
    return (fitted - [-0.69 - 0.044j, -1.57 - 1.31j, -2.65 + 2j, -12.6 + 9.48j]).view(float)
