"""What the adapters of other people's solvers have in common."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from trbbench.registry import Problem

# PDFO and COBYQA replace any larger or failed value by this one.
CAP = 2.0**100


def radii(
    problem: Problem, rho_beg: float | None, rho_end: float | None
) -> tuple[float | None, float | None]:
    """The options if given, else the problem's radii. None leaves a radius to the library."""
    if problem.own_defaults:
        return rho_beg, rho_end
    return rho_beg or problem.rho_beg, rho_end or problem.rho_end


def given(**options: Any) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value is not None}


class Watched:
    """A problem's objective that notes what a library would hide: exceptions and failed values."""

    def __init__(self, problem: Problem) -> None:
        self._fun = problem.fun
        self._raised: BaseException | None = None
        self.failures = 0

    def __call__(self, x: np.ndarray) -> float:
        try:
            value = self._fun(x)
        except BaseException as error:
            self._raised = self._raised or error
            raise
        self.failures += not math.isfinite(value)
        return value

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
