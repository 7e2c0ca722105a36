"""Objectives that distort another: its values, or its variables."""

import functools
import hashlib
import math
from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any, Self

import numpy as np

from trbbench.inputs.values import as_number
from trbbench.registry.functions import Portable, as_point
from trbbench.registry.problem import Function, Vector, identify
from trbbench.registry.streams import stream

_SOURCE = hashlib.sha256(Path(__file__).read_bytes()).hexdigest()


def restarted(fun: Function, repeat: int | None = None) -> Function:
    """`fun` with its random streams, if it has any, at their beginning."""
    return fun.restarted(repeat) if isinstance(fun, Portable) else fun


def paired(fun: Function, true_fun: Function) -> Callable[[Vector, bool], tuple[float, float]]:
    """(x, whether the true value is needed) ↦ (fun(x), true_fun(x)), in one call if one does."""
    if isinstance(fun, Wrapper) and fun.undistorted() == true_fun:
        return lambda x, needed: fun.both(x)

    def apart(x: Vector, needed: bool) -> tuple[float, float]:
        seen = as_number(fun(x.copy()))
        return seen, as_number(true_fun(x)) if needed and math.isfinite(seen) else math.nan

    return apart


@dataclass(frozen=True)
class Wrapper(Portable):
    inner: Function

    def __call__(self, x: Any) -> float:
        return self.both(x)[0]

    def both(self, x: Any) -> tuple[float, float]:
        """The value that a solver sees and the undistorted one, from one call of the objective."""
        if isinstance(self.inner, Wrapper):
            return self.inner.both(x)
        value = as_number(self.inner(x))
        return value, value

    def undistorted(self) -> Function:
        """The same function without noise, rounding and failures."""
        return self.inner.undistorted() if isinstance(self.inner, Wrapper) else self.inner

    @property
    def fingerprint(self) -> str:
        settings = [getattr(self, item.name) for item in fields(self) if item.name != "inner"]
        return f"{type(self).__name__}{settings} {_SOURCE} of {identify(self.inner)}"

    def prepare(self, x0: Vector) -> None:
        if isinstance(self.inner, Portable):
            self.inner.prepare(x0)

    def restarted(self, repeat: int | None = None) -> Self:
        return replace(self, inner=restarted(self.inner, repeat))


@dataclass(frozen=True, kw_only=True)
class RandomWrapper(Wrapper):
    key: str
    repeat: int = 0

    @functools.cached_property
    def _random(self) -> np.random.Generator:
        return stream(self.key, self.repeat)

    def restarted(self, repeat: int | None = None) -> Self:
        fresh = super().restarted(repeat)
        return fresh if repeat is None else replace(fresh, repeat=repeat)


@dataclass(frozen=True)
class Noisy(RandomWrapper):
    """f (1 + relative z1) + absolute z2, with new standard normal z1 and z2 at every call."""

    relative: float
    absolute: float

    def both(self, x: Any) -> tuple[float, float]:
        z1, z2 = self._random.standard_normal(2).tolist()
        seen, true = super().both(x)
        return seen * (1.0 + self.relative * z1) + self.absolute * z2, true


@dataclass(frozen=True)
class Failing(RandomWrapper):
    """NaN in place of f, with the same probability at every call."""

    probability: float

    def both(self, x: Any) -> tuple[float, float]:
        return (math.nan, math.nan) if self._random.random() < self.probability else super().both(x)


@dataclass(frozen=True)
class Rounded(Wrapper):
    """f to so many significant decimal digits."""

    digits: int

    def both(self, x: Any) -> tuple[float, float]:
        seen, true = super().both(x)
        return float(f"{seen:.{self.digits - 1}e}"), true


@dataclass(frozen=True)
class Transformed(Wrapper):
    """f in the variables y_i = scale_i x_(order_i)."""

    order: tuple[int, ...]
    scale: tuple[float, ...]

    @functools.cached_property
    def _arrays(self) -> tuple[Vector, Any]:
        return np.array(self.scale), np.argsort(self.order)

    def _original(self, y: Any) -> Vector:
        scale, inverse = self._arrays
        return (as_point(y, scale.size) / scale)[inverse]

    def __call__(self, y: Any) -> float:
        return self.inner(self._original(y))

    def both(self, x: Any) -> tuple[float, float]:
        return super().both(self._original(x))

    def undistorted(self) -> Function:
        return replace(self, inner=super().undistorted())

    def prepare(self, x0: Vector) -> None:
        super().prepare(self._original(x0))
