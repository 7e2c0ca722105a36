"""What the adapters of other people's solvers have in common."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from trbbench.registry.constraints import Constraint, is_linear
from trbbench.store.status import Status

if TYPE_CHECKING:
    from trbbench.adapters.protocol import Outcome
    from trbbench.registry import Problem

# PDFO and COBYQA replace any larger or failed value by this one.
CAP = 2.0**100
# The size that a `Magnifier` gives to f. Libraries' fixed thresholds, 1e-7 at most, are then below
# its rounding errors, and it may still grow 2^70-fold before it meets CAP.
MAGNIFIED = 2.0**30


def radii(
    problem: Problem, rho_beg: float | None, rho_end: float | None
) -> tuple[float | None, float | None]:
    """The options if given, else the problem's radii. None leaves a radius to the library."""
    if problem.own_defaults:
        return rho_beg, rho_end
    return rho_beg or problem.rho_beg, rho_end or problem.rho_end


def given(**options: Any) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value is not None}


def as_dicts(constraints: Iterable[Constraint]) -> list[Any]:
    """The nonlinear ones in SciPy's older form: c(x) = 0, and c(x) ≥ 0."""
    converted = []
    for c in constraints:
        if is_linear(c):
            converted.append(c)
            continue
        if (c.lb == c.ub).any():
            converted.append({"type": "eq", "fun": partial(_misses, c)})
        if ((c.lb < c.ub) & (np.isfinite(c.lb) | np.isfinite(c.ub))).any():
            converted.append({"type": "ineq", "fun": partial(_margins, c)})
    return converted


def _misses(c: Constraint, x: np.ndarray) -> np.ndarray:
    values, lower, upper = np.broadcast_arrays(c.fun(x), c.lb, c.ub)
    return (values - lower)[lower == upper]


def _margins(c: Constraint, x: np.ndarray) -> np.ndarray:
    values, lower, upper = np.broadcast_arrays(c.fun(x), c.lb, c.ub)
    above, below = (np.isfinite(limit) & (lower < upper) for limit in (lower, upper))
    return np.r_[(values - lower)[above], (upper - values)[below]]


class Watched:
    """An objective that notes what a library would hide: exceptions and failed values."""

    def __init__(self, fun: Callable[[np.ndarray], Any]) -> None:
        self._fun = fun
        self._raised: BaseException | None = None
        self.failures = 0

    def __call__(self, x: np.ndarray) -> float:
        value = self._call(self._fun, x)
        self.failures += not math.isfinite(value)
        return value

    def beside(self, function: Callable[[np.ndarray], Any]) -> Callable[[np.ndarray], Any]:
        """A constraint's function, with its exceptions noted too."""
        return lambda x: self._call(function, x)

    def _call(self, function: Callable[[np.ndarray], Any], x: np.ndarray) -> Any:
        try:
            return function(x)
        except BaseException as error:
            self._raised = self._raised or error
            raise

    @contextmanager
    def reraising(self) -> Iterator[None]:
        """End with the objective's own exception, whatever the library made of it."""
        try:
            yield
        finally:
            if self._raised is not None:
                raise self._raised from None

    def note(self) -> str:
        if not self.failures:
            return ""
        return f"It has no rule for failed values, and saw 2^100 for {self.failures} of them."


class Magnifier:
    """Multiplies values by the power of two that brings the first, other than 0, to about `size`.

    That changes no rounding, so a library takes the same steps until one of its fixed thresholds
    would have mistaken a small f for a flat one. If that first value is no more than `above`, all
    are left as they are.
    """

    def __init__(self, size: float, above: float = 0.0) -> None:
        self._size, self._above = size, above
        self._shift: int | None = None

    def __call__(self, value: Any) -> Any:
        if self._shift is None and 0 < (first := float(np.max(np.abs(value)))) < math.inf:
            self._shift = (math.frexp(self._size)[1] - math.frexp(first)[1]) * (first > self._above)
        return np.ldexp(value, self._shift or 0)


class FreeVariables:
    """A problem without its fixed variables, for libraries that refuse them."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._free = problem, problem.lower < problem.upper
        self.x0, self.lower, self.upper = (
            vector[self._free] for vector in (problem.x0, problem.lower, problem.upper)
        )

    def point(self, values: np.ndarray) -> np.ndarray:
        x = self._problem.x0.copy()
        x[self._free] = values
        return x

    def fun(self, values: np.ndarray) -> float:
        return self._problem.fun(self.point(values))

    def residuals(self, values: np.ndarray) -> np.ndarray:
        assert self._problem.residuals is not None
        return self._problem.residuals(self.point(values))

    def stay(self, fun: Callable[[np.ndarray], Any]) -> Outcome:
        """The whole run, if no variable is free."""
        fun(self.x0)
        return Status.CONVERGED, "Every variable is fixed.", None
