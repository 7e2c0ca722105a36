"""Fits of differential equations and of other systems. Do not tune on them.

The data are each model's output at known parameters, plus seeded noise. The minimum is the one that
SciPy's `least_squares` finds from those parameters.
"""

import warnings
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy import cos, exp, linspace, pi, sin, sqrt
from scipy.integrate import odeint
from scipy.linalg import expm
from scipy.optimize import least_squares
from scipy.special import lambertw, ndtr, voigt_profile
from solving import generator

from trbbench import Problem

Model = Callable[[np.ndarray], Any]


class Fit(NamedTuple):
    model: Model
    truth: Any
    spread: Any = 0.4  # each start is its true value times exp(± up to this)
    noise: float = 0.02  # of the spread of the model's output
    lower: Any = -np.inf
    upper: Any = np.inf
    outliers: float = 0.0  # the share of the data that has 30 times the noise


def _flow(rates: Callable[..., Any], start: Any, end: float, p: Any, seen: Any = ...) -> Any:
    """The states that are `seen`, at 20 times; NaN if the integrator gives up."""
    times, limits = linspace(0.0, end, 21), {"rtol": 1e-11, "atol": 1e-12, "mxstep": 2000}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        states, info = odeint(
            lambda y, t: rates(t, *y, *p), start, times, full_output=True, **limits
        )
    return states[1:, seen] * (1.0 if "successful" in info["message"] else np.nan)


def _linear_flow(matrix: Any, start: Any, end: float) -> np.ndarray:
    step, states = expm(np.nan_to_num(matrix) * end / 25), [np.asarray(start, float)]
    for _ in range(25):
        states.append(step @ states[-1])
    return np.array(states[1:])


def _predators(t: float, u: Any, v: Any, a: Any, b: Any, c: Any, d: Any) -> Any:
    return u * (a - b * v), v * (d * u - c)


def _epidemic(t: float, s: Any, e: Any, i: Any, contact: Any, onset: Any, cure: Any) -> Any:
    return -contact * s * i, contact * s * i - onset * e, onset * e - cure * i


def _neuron(t: float, v: Any, w: Any, a: Any, b: Any, c: Any) -> Any:
    return c * (v - v**3 / 3 + w), (a - v - b * w) / c


def _robertson(t: float, a: Any, b: Any, c: Any, k1: Any, k2: Any, k3: Any) -> Any:
    return k3 * b * c - k1 * a, k1 * a - k3 * b * c - k2 * b * b, k2 * b * b


def _culture(t: float, x: Any, s: Any, most: Any, half: Any, gain: Any, death: Any) -> Any:
    growth = most * s / (half + abs(s)) * x
    return growth - death * x, -growth / gain


def _duffing(t: float, x: Any, v: Any, damping: Any, soft: Any, hard: Any, force: Any) -> Any:
    return v, force * cos(1.2 * t) - damping * v - soft * x - hard * x**3


def _lorenz(t: float, x: Any, y: Any, z: Any, sigma: Any, rho: Any, beta: Any) -> Any:
    return sigma * (y - x), x * (rho - z) - y, x * y - beta * z


def _cracking(t: float, oil: Any, gas: Any, a: Any, b: Any, c: Any) -> Any:
    return -(a + c) * oil**2, a * oil**2 - b * gas


def _reactor(t: float, c: Any, heat: Any, k: Any, energy: Any, rise: Any, loss: Any) -> Any:
    rate = k * c * exp(energy * (1 / 350 - 1 / (350 + 50 * heat)))
    return -rate, rise * rate - loss * heat


def _shell(t: float, x: Any, y: Any, u: Any, v: Any, drag: Any, wind: Any) -> Any:
    speed = sqrt((u - wind) ** 2 + v**2)
    return u, v, -drag * speed * (u - wind), -9.81 - drag * speed * v


def _species(t: float, *values: Any) -> Any:
    y, growth, rivalry = np.array(values[:3]), values[3:6], np.reshape(values[6:], (3, 3))
    return y * (growth - rivalry @ y)


def _drug(p: Any) -> Any:
    uptake, out, back, loss, volume = p
    matrix = [[-uptake, 0, 0], [uptake, -out - loss, back], [0, out, -back]]
    return _linear_flow(matrix, [500, 0, 0], 12.0)[:, 1] / volume


def _chain(p: Any) -> Any:
    """Seven states in a row, with a rate in each direction between neighbours."""
    matrix = np.diag(p[:6], -1) + np.diag(p[6:], 1)
    matrix -= np.diag(matrix.sum(axis=0))
    return [_linear_flow(matrix, start, 8.0) for start in np.eye(7)[[0, 6]]]


def _rod(p: Any) -> Any:
    """Steady temperatures in a rod of unknown conductivities, under three loads."""
    stiffness = np.diag(p[:-1] + p[1:]) - np.diag(p[1:-1], 1) - np.diag(p[1:-1], -1)
    loads = cos(np.outer(np.arange(p.size - 1), [0.0, 0.4, 1.1]))
    return np.linalg.solve(stiffness, loads)


def _building(p: Any) -> Any:
    """The frequencies of a shear frame, bare and with a mass on either of two floors."""
    stiffness = np.diag(p + np.append(p[1:], 0)) - np.diag(p[1:], 1) - np.diag(p[1:], -1)
    roots = [sqrt(1 + 2.0 * (np.arange(p.size) == floor)) for floor in (-1, 1, 4)]
    return [sqrt(np.linalg.eigvalsh(stiffness / np.outer(r, r))) for r in roots]


def _impedance(p: Any) -> Any:
    s = 2j * pi * np.logspace(-1, 5, 30)
    return (p[0] + 1 / (1 / p[1] + p[2] * s ** p[3]) + 1 / (1 / p[4] + p[5] * s)).view(float)


def _diode(p: Any) -> Any:
    light, dark, series, shunt, thermal = p
    v, share = linspace(0, 0.6, 30), shunt / (series + shunt)
    inner = series * dark * share / thermal * exp(share * (series * (light + dark) + v) / thermal)
    return share * (light + dark - v / shunt) - thermal / series * lambertw(inner).real


def _spectrum(p: Any) -> Any:
    x = linspace(0, 10, 150)[:, None]
    return voigt_profile(x - p[:4], abs(p[4:8]), abs(p[8:12])) @ p[12:16] + p[16] + p[17] * x[:, 0]


def _camera(p: Any) -> Any:
    marks = generator("marks").uniform(-1, 1, (25, 3))
    seen = marks @ expm(np.cross(np.eye(3), p[:3])) + p[3:6]
    flat = seen[:, :2] / seen[:, 2:]
    return p[6] * flat * (1 + p[7] * (flat**2).sum(axis=1, keepdims=True)) + p[8:]


def _sensors(p: Any) -> Any:
    places = np.append(p[:10] + 1j * p[10:], [0, 10, 10j, 10 + 10j])
    return abs(places[:10, None] - places)[np.triu_indices(10, 1, 14)]


def _arm(p: Any) -> Any:
    angles = np.cumsum(generator("poses").uniform(-1.5, 1.5, (20, 4)) + p[4:], axis=1)
    return (exp(1j * angles) @ p[:4]).view(float)


def _orbit(p: Any) -> Any:
    period, size, eccentricity, angle, passage, drift = p
    anomaly = mean = 2 * pi * (linspace(0, 1, 40) ** 1.3 * 90 - passage) / period
    for _ in range(30):
        anomaly = anomaly - (anomaly - eccentricity * sin(anomaly) - mean) / (
            1 - eccentricity * cos(anomaly)
        )
    true = np.arctan2(sqrt(1 - eccentricity**2) * sin(anomaly), cos(anomaly) - eccentricity)
    return size * (cos(true + angle) + eccentricity * cos(angle)) + drift


def _options(p: Any) -> Any:
    """The prices of calls under a mixture of two volatilities."""
    strike, years = linspace(70, 130, 13)[:, None], np.array([0.25, 1.0, 2.0])

    def price(volatility: float) -> Any:
        width, owed = volatility * sqrt(years), strike * exp(-p[3] * years)
        d = np.log(100 / owed) / width + width / 2
        return 100 * ndtr(d) - owed * ndtr(d - width)

    return p[0] * price(p[1]) + (1 - p[0]) * price(p[2])


def _dipole(p: Any) -> Any:
    away = generator("probes").uniform(-3, 3, (15, 3)) * [1, 1, 0] - p[:3]
    r = np.linalg.norm(away, axis=1, keepdims=True)
    return 3 * away * (away @ p[3:])[:, None] / r**5 - p[3:] / r**3


def _film(p: Any) -> Any:
    waves = linspace(400, 900, 50)
    index = p[1] + p[2] / waves**2
    top, bottom = (1 - index) / (1 + index), (index - 3.9) / (index + 3.9)
    bottom = bottom * exp(4j * pi * index * p[0] / waves)
    return p[3] * abs((top + bottom) / (1 + top * bottom)) ** 2


def _ringing(p: Any) -> Any:
    t = linspace(0, 4, 120)[:, None]
    return (exp(-p[:3] * t) * sin(p[3:6] * t + p[6:9])) @ p[9:]


_DRUG, _ARM = [1.5, 0.6, 0.25, 0.3, 30], [0.5, 0.4, 0.3, 0.1, 0.05, -0.08, 0.1, -0.2]
_RIVALS = [1.0, 0.8, 1.2, 1.0, 0.5, 0.3, 0.4, 1.0, 0.6, 0.7, 0.3, 1.0]
_PEAKS = [2, 4, 5.2, 8, 0.3, 0.25, 0.35, 0.4, 0.2, 0.3, 0.15, 0.25, 3, 5, 4, 2, 0.5, 0.05]
FITS = {
    "predators": Fit(
        lambda p: _flow(_predators, p[4:], 10, p[:4]), [1.1, 0.4, 0.9, 0.2, 8, 2], 0.2
    ),
    "predators, outliers": Fit(
        lambda p: _flow(_predators, [8, 2], 10, p), [1.1, 0.4, 0.9, 0.2], 0.2, 0.1, outliers=0.2
    ),
    "epidemic": Fit(
        lambda p: _flow(_epidemic, [1e5, p[3], 0], 100, p[:3], [1, 2]),
        [5e-6, 0.2, 0.12, 20],
        lower=0,
    ),
    "neuron": Fit(lambda p: _flow(_neuron, [-1, 1], 12, p), [0.2, 0.2, 3.0], 0.6),
    "stiff kinetics": Fit(
        lambda p: _flow(_robertson, [1, 0, 0], 40, p) * [1, 3e4, 1], [0.04, 3e7, 1e4], 1.2, lower=0
    ),
    "culture": Fit(
        lambda p: _flow(_culture, [0.1, 10], 20, p), [0.5, 1.5, 0.45, 0.03], 0.6, lower=0
    ),
    "duffing": Fit(lambda p: _flow(_duffing, [1, 0], 12, p, 0), [0.3, 1.0, 0.5, 0.8], noise=0.3),
    "lorenz": Fit(lambda p: _flow(_lorenz, p[3:], 1, p[:3]), [10, 28, 8 / 3, -5, -7, 20], 0.15),
    "cracking": Fit(lambda p: _flow(_cracking, [1, 0], 1, p), [12, 8, 2], 1.5, lower=0),
    "reactor": Fit(lambda p: _flow(_reactor, [1, 0], 15, p), [0.1, 6000, 1.2, 0.25]),
    "shell": Fit(
        lambda p: _flow(_shell, [0, 0, *p[2:]], 9, p[:2], [0, 1]), [2e-3, -6, 70, 55], 0.7
    ),
    "species": Fit(
        lambda p: [_flow(_species, y, 8, p) for y in 0.05 + np.eye(3)], _RIVALS, 0.6, lower=0
    ),
    "drug": Fit(_drug, _DRUG, noise=0.005),
    "drug, on a bound": Fit(_drug, _DRUG, lower=0, upper=[5, 5, 5, 0.25, 100]),
    "chain": Fit(_chain, 1 + 0.7 * sin(np.arange(12.0)), 1.0, lower=0),
    "rod": Fit(_rod, 2 + sin(np.arange(20.0)), 0.8, 0.002, lower=0.01),
    "rod, on bounds": Fit(_rod, 2 + sin(np.arange(10.0)), 0.6, 0.2, lower=1.3, upper=2.7),
    "building": Fit(_building, 1e4 * linspace(9, 4, 8), 0.2, 0.003),
    "impedance": Fit(_impedance, [20, 250, 2e-5, 0.85, 600, 5e-4], 0.6, lower=0),
    "diode": Fit(_diode, [0.76, 3e-7, 0.036, 54, 0.039], 0.2, 0.002),
    "spectrum": Fit(_spectrum, _PEAKS, np.repeat([0.04, 0.5], [4, 14])),
    "camera": Fit(_camera, [0.2, -0.3, 0.1, 0.3, -0.2, 4, 800, -0.2, 320, 240], noise=0.003),
    "sensors": Fit(_sensors, generator("sensors").uniform(1, 9, 20)),
    "sensors, outliers": Fit(_sensors, generator("sensors").uniform(1, 9, 20), outliers=0.15),
    "arm, exact data": Fit(_arm, _ARM, 1.0, 0.0),
    "orbit": Fit(
        _orbit,
        [37, 55, 0.4, 1.1, 9, -12],
        np.array([0.05, *[0.4] * 5]),
        0.2,
        lower=[1, 0, 0, -7, -50, -99],
        upper=[99, 500, 0.8, 7, 50, 99],
    ),
    "options": Fit(_options, [0.7, 0.15, 0.45, 0.03], noise=0.002, lower=0.001, upper=1),
    "dipole": Fit(_dipole, [0.5, -0.8, -2, 30, -20, 90], 0.7, 0.1, outliers=0.1),
    "film": Fit(_film, [310, 1.45, 4000, 0.95], np.array([0.08, 0.08, 1, 0.3])),
    "ringing": Fit(_ringing, [0.3, 0.6, 1, 5, 9, 14, 0.5, 1, 2, 1, 2, 1.5], 0.1, 0.5),
}


def _problem(name: str, fit: Fit) -> Problem:
    random, truth = generator("held-out fit", name), np.array(fit.truth, float)
    lower, upper = (np.broadcast_to(side, truth.shape) for side in (fit.lower, fit.upper))
    data = np.ravel(fit.model(truth))
    levels = fit.noise * data.std() * np.where(random.random(data.size) < fit.outliers, 30, 1)
    data = data + levels * random.normal(size=data.size)

    def residuals(p: np.ndarray) -> np.ndarray:
        with np.errstate(all="ignore"):
            try:
                return np.ravel(fit.model(np.asarray(p, float))) - data
            except np.linalg.LinAlgError:
                return np.full(data.size, np.nan)

    def fun(p: np.ndarray) -> float:
        return float((r := residuals(p)) @ r)

    size, tolerances = abs(truth), dict.fromkeys(["ftol", "xtol", "gtol"], 1e-13)
    near, box = np.clip(truth, lower, upper) / size, (lower / size, upper / size)
    found = least_squares(lambda u: residuals(u * size), near, "3-point", box, **tolerances)
    x0 = np.clip(truth * exp(fit.spread * random.uniform(-1, 1, truth.size)), lower, upper)
    setup = x0, lower, upper, 0.1, 1e-6, 200 * (truth.size + 1)
    return Problem(name, name, truth.size, fun, *setup, f_star=2 * found.cost, residuals=residuals)


@cache
def problems() -> list[Problem]:
    return [_problem(name, fit) for name, fit in FITS.items()]
