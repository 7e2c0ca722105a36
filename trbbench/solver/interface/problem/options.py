"""The options that `minimize` and `Optimizer` share, and their checks."""

import math
import sys
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from .names import nearest
from .reals import read_number, real_array

VARIANTS = ("plus", "paper", "ball")
READINGS = ("relative", "literal", "infinity")
RHO_END = 1e-6
OTHERS = ("tol", "warm_start", "checkpoint", "workers", "callback", "bounds", "disp", "constraints")
LIMITS = ("maxfev", "maxiter", "maxtime", "f_target")  # they end a run but never steer it


@dataclass(frozen=True)
class Options:
    variant: str = "plus"
    rho_beg: float | None = None
    rho_end: float | None = None  # None unless the user gave it, or `tol`
    npt: int | None = None
    scale: bool | list[float] | None = None
    maxfev: int | None = None
    maxiter: int | None = None
    maxtime: float | None = None
    f_target: float | None = None
    reading: str | None = None
    noise: float | None = None
    batch: int | None = None
    starts: int | list[list[float]] | str | None = None


def check_options(**given: Any) -> Options:
    """Check all that can be checked without the problem. `tol` is SciPy's name for `rho_end`."""
    names = [field.name for field in fields(Options)]
    for name in given:
        if name not in (*names, "tol"):
            raise TypeError(f"unknown option {name!r}{nearest(name, [*names, *OTHERS])}")
    options = {name: value for name, value in given.items() if value is not None}

    for name in ("rho_beg", "rho_end", "tol", "maxtime", "f_target", "noise"):
        if name in options:
            options[name] = read_number(name, options[name])
    for name in ("rho_beg", "rho_end", "tol"):
        if not 0.0 < options.get(name, 1.0) < math.inf:
            raise ValueError(f"{name} must be positive and finite, not {options[name]}")
    if options.get("maxtime", 0.0) < 0.0:
        raise ValueError(f"maxtime must not be negative, but is {options['maxtime']}")
    if not 0.0 <= options.get("noise", 0.0) < math.inf:
        raise ValueError(f"noise must be finite and not negative, but is {options['noise']}")
    for name in ("npt", "maxfev", "maxiter", "batch"):
        if name in options:
            options[name] = _count(name, options[name])
    if "tol" in options:
        options.setdefault("rho_end", options.pop("tol"))
    if "scale" in options:
        options["scale"] = _scale(options["scale"])
    if "starts" in options:
        options["starts"] = _starts(options["starts"])

    checked = Options(**options)
    if not isinstance(checked.variant, str) or checked.variant not in VARIANTS:
        raise ValueError(f"unknown variant {checked.variant!r}{nearest(checked.variant, VARIANTS)}")
    if checked.reading is not None:
        if not isinstance(checked.reading, str) or checked.reading not in READINGS:
            hint = nearest(checked.reading, READINGS)
            raise ValueError(f"unknown reading {checked.reading!r}{hint}")
        if checked.variant != "paper":
            raise ValueError(f"reading is an option of variant='paper', not {checked.variant!r}")
    for name in ("batch", "starts"):
        if options.get(name, 1) != 1:
            require_default(checked, f"{name}=")
    if checked.rho_beg and checked.rho_end and checked.rho_end > checked.rho_beg:
        raise ValueError(f"rho_end ({checked.rho_end}) exceeds rho_beg ({checked.rho_beg})")
    return checked


def require_default(options: Options, feature: str) -> None:
    """The published method and its control stay as they were published."""
    if options.variant != "plus":
        raise ValueError(
            f"variant={options.variant!r} does not take {feature}; leave variant at its default, "
            "'plus', which does"
        )


def with_scipy_options(keywords: dict[str, Any], options: Any) -> dict[str, Any]:
    """The keywords and SciPy's `options={...}` together. As there, `tol` gives way."""
    if not isinstance(options, Mapping):
        raise TypeError(f"options must be a dict, not {options!r}")
    for name in options:
        if name != "tol" and keywords.get(name) is not None:
            raise TypeError(f"{name} is given twice, as an argument and in options")
    return {**keywords, **options}


def _count(name: str, value: Any) -> int:
    number = read_number(name, value)
    if number == math.inf:
        return sys.maxsize
    if not (number >= 1 and number.is_integer()):
        raise ValueError(f"{name} must be a whole number of at least 1, not {value!r}")
    return int(number)


def _starts(value: Any) -> int | list[list[float]] | str:
    forms = "starts must be a number, an array with a start in each row, or 'auto'"
    if isinstance(value, str):
        if value != "auto":
            raise ValueError(f"{forms}, not {value!r}")
        return value
    points = real_array("starts", value)
    if points.ndim == 0:
        return _count("starts", value)
    if points.ndim > 2 or points.size == 0 or not np.isfinite(points).all():
        raise ValueError(f"{forms}; the array must be finite and not empty")
    return [[float(entry) for entry in row] for row in points.reshape(len(points), -1)]


def _scale(value: Any) -> bool | list[float]:
    if isinstance(value, bool | np.bool_):
        return bool(value)
    scale = np.atleast_1d(real_array("scale", value))
    if scale.ndim != 1 or not (np.isfinite(scale) & (scale > 0.0)).all():
        raise ValueError("scale must be True, False, or a positive finite size for each variable")
    return [float(size) for size in scale]
