"""The nonlinear regressions of NIST/ITL's Statistical Reference Datasets.

A model takes the predictor and then NIST's parameters b1, b2, ... in their order. nist.json holds
the observations and the certified parameters.
"""

import json
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy import arctan, cos, exp, pi, sin


def _saturation(x: Any, b: Any) -> Any:
    return b[0] * (1 - exp(-b[1] * x))


def _chwirut(x: Any, b: Any) -> Any:
    return exp(-b[0] * x) / (b[1] + b[2] * x)


def _gauss(x: Any, b: Any) -> Any:
    first, second = ((x - b[3]) / b[4]) ** 2, ((x - b[6]) / b[7]) ** 2
    return b[0] * exp(-b[1] * x) + b[2] * exp(-first) + b[5] * exp(-second)


def _lanczos(x: Any, b: Any) -> Any:
    return b[0] * exp(-b[1] * x) + b[2] * exp(-b[3] * x) + b[4] * exp(-b[5] * x)


def _quadratics(x: Any, b: Any) -> Any:
    return (b[0] + x * (b[1] + x * b[2])) / (1 + x * (b[3] + x * b[4]))


def _cubics(x: Any, b: Any) -> Any:
    return (b[0] + x * (b[1] + x * (b[2] + x * b[3]))) / (1 + x * (b[4] + x * (b[5] + x * b[6])))


def _enso(x: Any, b: Any) -> Any:
    cycles = (12, b[1], b[2]), b[3:6], b[6:9]
    turns = 2 * pi * x
    return b[0] + sum(c * cos(turns / period) + s * sin(turns / period) for period, c, s in cycles)


MODELS: dict[str, Callable[[Any, Any], Any]] = {
    "Bennett5": lambda x, b: b[0] * (b[1] + x) ** (-1 / b[2]),
    "BoxBOD": _saturation,
    "Chwirut1": _chwirut,
    "Chwirut2": _chwirut,
    "DanWood": lambda x, b: b[0] * x ** b[1],
    "ENSO": _enso,
    "Eckerle4": lambda x, b: b[0] / b[1] * exp(-0.5 * ((x - b[2]) / b[1]) ** 2),
    "Gauss1": _gauss,
    "Gauss2": _gauss,
    "Gauss3": _gauss,
    "Hahn1": _cubics,
    "Kirby2": _quadratics,
    "Lanczos1": _lanczos,
    "Lanczos2": _lanczos,
    "Lanczos3": _lanczos,
    "MGH09": lambda x, b: b[0] * x * (x + b[1]) / (x * (x + b[2]) + b[3]),
    "MGH10": lambda x, b: b[0] * exp(b[1] / (x + b[2])),
    "MGH17": lambda x, b: b[0] + b[1] * exp(-b[3] * x) + b[2] * exp(-b[4] * x),
    "Misra1a": _saturation,
    "Misra1b": lambda x, b: b[0] * (1 - (1 + b[1] * x / 2) ** -2),
    "Misra1c": lambda x, b: b[0] * (1 - (1 + 2 * b[1] * x) ** -0.5),
    "Misra1d": lambda x, b: b[0] * b[1] * x / (1 + b[1] * x),
    "Nelson": lambda x, b: b[0] - b[1] * x[0] * exp(-b[2] * x[1]),  # a model of log y
    "Rat42": lambda x, b: b[0] / (1 + exp(b[1] - b[2] * x)),
    "Rat43": lambda x, b: b[0] / (1 + exp(b[1] - b[2] * x)) ** (1 / b[3]),
    "Roszman1": lambda x, b: b[0] - b[1] * x - arctan(b[2] / (x - b[3])) / pi,
    "Thurber": _cubics,
}


@cache
def datasets() -> dict[str, dict[str, np.ndarray]]:
    """For each name: the predictor `x`, the response `y` and the `certified` parameters."""
    sets = json.loads(Path(__file__).with_suffix(".json").read_bytes())["sets"]
    arrays = {name: {key: np.array(v) for key, v in data.items()} for name, data in sets.items()}
    arrays["Nelson"]["y"] = np.log(arrays["Nelson"]["y"])
    return arrays


def residual_sum(b: Any, dataset: str) -> float:
    """The residual sum of squares; inf or NaN, with no warning, where the model has no value."""
    if dataset not in MODELS:
        raise ValueError(f"NIST has no dataset {dataset!r}, only {', '.join(MODELS)}")
    data, b = datasets()[dataset], np.asarray(b, dtype=float)
    if b.shape != data["certified"].shape:
        raise ValueError(f"{dataset} has {data['certified'].size} parameters, not {b.size}")
    with np.errstate(all="ignore"):
        residuals = data["y"] - MODELS[dataset](data["x"], b)
        return float((residuals * residuals).sum())
