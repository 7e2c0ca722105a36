"""The 22 least-squares functions of Moré and Wild (2009). `m` is the number of residuals."""

from math import atan, cos, exp, log, pi, sin, sqrt

import numpy as np

from trbbench.objectives.compiled import Vector, objective, unchecked_objective


def _numbers(text: str) -> Vector:
    return np.array([float(word) for word in text.split()])


_BARD = _numbers("0.14 0.18 0.22 0.25 0.29 0.32 0.35 0.39 0.37 0.58 0.73 0.96 1.34 2.1 4.39")
_KOWALIK_U = _numbers("4 2 1 0.5 0.25 0.167 0.125 0.1 0.0833 0.0714 0.0625")
_KOWALIK_Y = _numbers("0.1957 0.1947 0.1735 0.16 0.0844 0.0627 0.0456 0.0342 0.0323 0.0235 0.0246")
_MEYER = _numbers(
    "34780 28610 23650 19630 16370 13720 11540 9744 8261 7030 6005 5147 4427 3820 3307 2872"
)
_OSBORNE1 = _numbers("""
    0.844 0.908 0.932 0.936 0.925 0.908 0.881 0.85 0.818 0.784 0.751 0.718 0.685 0.658 0.628 0.603
    0.58 0.558 0.538 0.522 0.506 0.49 0.478 0.467 0.457 0.448 0.438 0.431 0.424 0.42 0.414 0.411
    0.406""")
_OSBORNE2 = _numbers("""
    1.366 1.191 1.112 1.013 0.991 0.885 0.831 0.847 0.786 0.725 0.746 0.679 0.608 0.655 0.616 0.606
    0.602 0.626 0.651 0.724 0.649 0.649 0.694 0.644 0.624 0.661 0.612 0.558 0.533 0.495 0.5 0.423
    0.395 0.375 0.372 0.391 0.396 0.405 0.428 0.429 0.523 0.562 0.607 0.653 0.672 0.708 0.633 0.668
    0.645 0.632 0.591 0.559 0.597 0.625 0.739 0.71 0.729 0.72 0.636 0.581 0.428 0.292 0.162 0.098
    0.054""")


@objective
def linear_full_rank(x: Vector, m: int) -> float:
    total = f = 0.0
    for value in x:
        total += value
    c = 2.0 * total / m + 1.0
    for i in range(m):
        f += (x[i] - c if i < x.size else c) ** 2
    return f


@objective
def linear_rank1(x: Vector, m: int) -> float:
    s = f = 0.0
    for j in range(x.size):
        s += (j + 1) * x[j]
    for i in range(1, m + 1):
        f += (i * s - 1.0) ** 2
    return f


@objective
def linear_rank1_zero(x: Vector, m: int) -> float:
    s = f = 0.0
    for j in range(1, x.size - 1):
        s += (j + 1) * x[j]
    for i in range(m - 1):
        f += (i * s - 1.0) ** 2
    return f + 1.0


@objective
def rosenbrock(x: Vector) -> float:
    x1, x2 = x
    return (10.0 * (x2 - x1**2)) ** 2 + (1.0 - x1) ** 2


@objective
def helical_valley(x: Vector) -> float:
    x1, x2, x3 = x
    if x1 == 0.0:
        turns = 0.0 if x2 == 0.0 else 0.25
    else:  # not atan2: the cut lies along the negative x2 axis
        turns = atan(x2 / x1) / (2.0 * pi) + (0.5 if x1 < 0.0 else 0.0)
    return (10.0 * (x3 - 10.0 * turns)) ** 2 + (10.0 * (sqrt(x1**2 + x2**2) - 1.0)) ** 2 + x3**2


@objective
def powell_singular(x: Vector) -> float:
    x1, x2, x3, x4 = x
    f = (x1 + 10.0 * x2) ** 2 + (sqrt(5.0) * (x3 - x4)) ** 2
    return f + ((x2 - 2.0 * x3) ** 2) ** 2 + (sqrt(10.0) * (x1 - x4) ** 2) ** 2


@objective
def freudenstein_roth(x: Vector) -> float:
    x1, x2 = x
    r1 = x1 - 13.0 + ((5.0 - x2) * x2 - 2.0) * x2
    r2 = x1 - 29.0 + ((1.0 + x2) * x2 - 14.0) * x2
    return r1**2 + r2**2


@objective
def bard(x: Vector) -> float:
    x1, x2, x3 = x
    f = 0.0
    for i in range(1, 16):
        f += (_BARD[i - 1] - (x1 + i / ((16 - i) * x2 + min(i, 16 - i) * x3))) ** 2
    return f


@objective
def kowalik_osborne(x: Vector) -> float:
    x1, x2, x3, x4 = x
    f = 0.0
    for i in range(11):
        u = _KOWALIK_U[i]
        f += (_KOWALIK_Y[i] - x1 * (u * (u + x2)) / (u * (u + x3) + x4)) ** 2
    return f


@objective
def meyer(x: Vector) -> float:
    x1, x2, x3 = x
    f = 0.0
    for i in range(16):
        f += (x1 * exp(x2 / (50.0 + 5.0 * i + x3)) - _MEYER[i]) ** 2
    return f


@objective
def watson(x: Vector) -> float:
    f = 0.0
    for i in range(1, 30):
        # The polynomial with coefficients x, and its derivative, at t = i/29.
        value, slope, power = x[0], 0.0, 1.0
        for j in range(1, x.size):
            slope += j * power * x[j]
            power *= i / 29.0
            value += power * x[j]
        f += (slope - value**2 - 1.0) ** 2
    return f + x[0] ** 2 + (x[1] - x[0] ** 2 - 1.0) ** 2


@objective
def box3d(x: Vector) -> float:
    x1, x2, x3 = x
    f = 0.0
    for i in range(1, 11):
        t = i / 10.0
        f += (exp(-t * x1) - exp(-t * x2) - x3 * (exp(-t) - exp(-i))) ** 2
    return f


@objective
def jennrich_sampson(x: Vector) -> float:
    x1, x2 = x
    f = 0.0
    for i in range(1, 11):
        f += (2.0 + 2.0 * i - exp(i * x1) - exp(i * x2)) ** 2
    return f


@objective
def brown_dennis(x: Vector) -> float:
    x1, x2, x3, x4 = x
    f = 0.0
    for i in range(1, 21):
        t = i / 5.0
        f += ((x1 + t * x2 - exp(t)) ** 2 + (x3 + x4 * sin(t) - cos(t)) ** 2) ** 2
    return f


@unchecked_objective
def chebyquad(x: Vector) -> float:
    n = x.size
    # sums[i] = Σ_j T_(i+1)(z_j), z = 2x − 1. Each step of Chebyshev's recurrence waits for the
    # last, so four run side by side, still added in index order. The padding starts and stays at 0.
    sums, z, t0 = np.zeros(n), np.zeros(n + 3), np.zeros(n + 3)
    for j in range(n):
        z[j], t0[j] = 2.0 * x[j] - 1.0, 1.0
    for j in range(0, n, 4):
        a0, b0, c0, d0 = t0[j], t0[j + 1], t0[j + 2], t0[j + 3]
        a, b, c, d = z[j], z[j + 1], z[j + 2], z[j + 3]
        za, zb, zc, zd = 2.0 * a, 2.0 * b, 2.0 * c, 2.0 * d
        for i in range(n):
            sums[i] = sums[i] + a + b + c + d
            a0, a = a, za * a - a0
            b0, b = b, zb * b - b0
            c0, c = c, zc * c - c0
            d0, d = d, zd * d - d0
    f = 0.0
    for i in range(1, n + 1):
        f += (sums[i - 1] / n + (0.0 if i % 2 else 1.0 / (i * i - 1.0))) ** 2
    return f


@objective
def brown_almost_linear(x: Vector) -> float:
    total, product, f = -(x.size + 1.0), 1.0, 0.0
    for value in x:
        total += value
        product *= value
    for i in range(x.size - 1):
        f += (x[i] + total) ** 2
    return f + (product - 1.0) ** 2


@objective
def osborne1(x: Vector) -> float:
    x1, x2, x3, x4, x5 = x
    f = 0.0
    for i in range(33):
        t = 10.0 * i
        f += (_OSBORNE1[i] - (x1 + x2 * exp(-t * x4) + x3 * exp(-t * x5))) ** 2
    return f


@objective
def osborne2(x: Vector) -> float:
    f = 0.0
    for i in range(65):
        t = i / 10.0
        model = x[0] * exp(-t * x[4])
        for k in range(1, 4):
            model += x[k] * exp(-x[k + 4] * (t - x[k + 7]) ** 2)
        f += (_OSBORNE2[i] - model) ** 2
    return f


@objective
def bdqrtic(x: Vector) -> float:
    f = 0.0
    for i in range(x.size - 4):
        f += (3.0 - 4.0 * x[i]) ** 2
    for i in range(x.size - 4):
        r = x[i] ** 2 + 2.0 * x[i + 1] ** 2 + 3.0 * x[i + 2] ** 2 + 4.0 * x[i + 3] ** 2
        f += (r + 5.0 * x[-1] ** 2) ** 2
    return f


@objective
def cube(x: Vector) -> float:
    f = (x[0] - 1.0) ** 2
    for i in range(1, x.size):
        f += (10.0 * (x[i] - x[i - 1] ** 3)) ** 2
    return f


@objective
def mancino(x: Vector) -> float:
    f = 0.0
    for i in range(1, x.size + 1):
        g = 0.0
        for j in range(1, x.size + 1):
            v = sqrt(x[i - 1] ** 2 + i / j)
            g += v * (sin(log(v)) ** 5 + cos(log(v)) ** 5)
        f += (1400.0 * x[i - 1] + (i - 50.0) ** 3 + g) ** 2
    return f


@objective
def heart8(x: Vector) -> float:
    """Fit p z^k + q w^k, k = 0..3, to four complex numbers."""
    x1, x2, x3, x4, x5, x6, x7, x8 = x
    p, q, z, w = complex(x1, x3), complex(x2, x4), complex(x5, x7), complex(x6, x8)
    f = 0.0
    for target in (-0.69 - 0.044j, -1.57 - 1.31j, -2.65 + 2j, -12.6 + 9.48j):
        r = p + q - target
        f = f + r.real**2 + r.imag**2
        p, q = p * z, q * w
    return f
