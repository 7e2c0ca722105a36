"""Functions that distort another: its values, or its variables.

A value is a number or, for residuals and constraints, a vector. Each of its numbers is distorted.
"""

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from typing import Any, Self

import numpy as np

from trbbench.inputs.values import as_number, as_vector
from trbbench.registry.functions import Portable, as_point
from trbbench.registry.problem import Function, Vector, identify, innermost
from trbbench.registry.streams import stream

# A part of every varied problem's fingerprint. Replace it by any other text when a wrapper's values
# change: stored runs are then done again, and no longer merge with new ones.
_RULES = "fef6d388c6d825ccd644e1144ebd4e691ae847b7ec2d0af993dcaf9eac539034"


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


def seen_and_true(fun: Function, x: Vector) -> tuple[Any, Any]:
    """What a solver sees of a function at x, and what that is undistorted, from one call."""
    if isinstance(fun, Wrapper):
        return fun.both(x)
    value = fun(x)
    return value, value


def sum_of_squares(residuals: Any) -> float:
    with np.errstate(all="ignore"):
        return float(np.dot(residuals, residuals))


def is_sum_of(fun: Function, residuals: Function) -> bool:
    """Whether `fun` is computed from these residuals, so that one call serves both."""
    return isinstance(fun, Wrapper) and innermost(fun) == innermost(residuals)


@dataclass(frozen=True)
class Wrapper(Portable):
    inner: Function

    def __call__(self, x: Any) -> Any:
        return self.both(x)[0]

    def both(self, x: Any) -> tuple[Any, Any]:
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
        return f"{type(self).__name__}{settings} {_RULES} of {identify(self.inner)}"

    def prepare(self, x0: Vector) -> None:
        if isinstance(self.inner, Portable):
            self.inner.prepare(x0)

    def restarted(self, repeat: int | None = None) -> Self:
        return replace(self, inner=restarted(self.inner, repeat))


@dataclass(frozen=True)
class Vectored(Wrapper):
    """Marks a function whose value is a vector, for the wrappers around it."""

    def both(self, x: Any) -> tuple[Any, Any]:
        values = as_vector(self.inner(x), "a function of residuals or constraints")
        return values, values

    def undistorted(self) -> Function:
        return self


def vectored(fun: Function) -> Function:
    return fun if isinstance(fun, Wrapper) else Vectored(fun)


@dataclass(frozen=True)
class SumOfSquares(Wrapper):
    """f, from its residuals."""

    def both(self, x: Any) -> tuple[Any, Any]:
        seen, true = super().both(x)
        return sum_of_squares(seen), sum_of_squares(true)

    def undistorted(self) -> Function:
        return replace(self, inner=super().undistorted())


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

    def both(self, x: Any) -> tuple[Any, Any]:
        seen, true = super().both(x)
        z = self._random.standard_normal((2, *np.shape(seen)))
        z1, z2 = z.tolist() if z.ndim == 1 else z
        return seen * (1.0 + self.relative * z1) + self.absolute * z2, true


@dataclass(frozen=True)
class Failing(RandomWrapper):
    """NaN in place of f, with the same probability at every call."""

    probability: float

    def both(self, x: Any) -> tuple[float, float]:
        return (math.nan, math.nan) if self._random.random() < self.probability else super().both(x)


@dataclass(frozen=True)
class FailingVector(Failing):
    """NaN in place of every residual. Only a call tells how many they are."""

    def both(self, x: Any) -> tuple[Any, Any]:
        factor = math.nan if self._random.random() < self.probability else 1.0
        seen, true = Wrapper.both(self, x)
        return factor * seen, factor * true


@dataclass(frozen=True)
class Rounded(Wrapper):
    """f to so many significant decimal digits."""

    digits: int

    def both(self, x: Any) -> tuple[Any, Any]:
        seen, true = super().both(x)
        if isinstance(seen, float):
            return self._rounded(seen), true
        return np.array([*map(self._rounded, seen.tolist())]), true

    def _rounded(self, value: float) -> float:
        return float(f"{value:.{self.digits - 1}e}")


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

    def __call__(self, y: Any) -> Any:
        return self.inner(self._original(y))

    def both(self, x: Any) -> tuple[Any, Any]:
        return super().both(self._original(x))

    def undistorted(self) -> Function:
        return replace(self, inner=super().undistorted())

    def prepare(self, x0: Vector) -> None:
        super().prepare(self._original(x0))
