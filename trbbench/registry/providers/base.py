"""What the outside collections have in common."""

import functools
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from trbbench.inputs import InputError, check_table, choose
from trbbench.registry.constraints import Constraint, is_linear, linear, nonlinear
from trbbench.registry.functions import Portable, as_point
from trbbench.registry.problem import MAX_N, Function, Vector

_NO_BOUND = 1e20  # SIF's infinity


class Instance(NamedTuple):
    name: str
    fun: Function
    x0: Vector
    lower: Vector
    upper: Vector
    f_star: float | None = None
    constraints: tuple[Constraint, ...] = ()


class Provider(ABC):
    """A collection of problems that another package holds."""

    name: str
    install: str  # how to get it
    trial = "ROSENBR", 24.2  # a problem and its known f(x0), which prove an installation

    @abstractmethod
    def names(self) -> list[str]:
        """All of its problems."""

    @abstractmethod
    def candidates(self, kind: str, sizes: range) -> list[str]:
        """The problems of this kind and size, by its index. Kind "any" has no constraints."""

    @abstractmethod
    def source(self, name: str) -> str:
        """A hash of the problem's definition."""

    @abstractmethod
    def open(self, name: str, params: dict[str, float]) -> Instance:
        """The problem in this process, with all of its variables."""

    def missing(self, cause: object) -> InputError:
        return InputError(f"provider {self.name!r} is not available ({cause}); {self.install}")

    def load(self, name: str, params: dict[str, Any]) -> Instance:
        """The problem without its fixed variables, with an objective that can be pickled."""
        name = choose(name, self.names(), f"{self.name} problem")
        params = {key.strip().upper(): value for key, value in params.items()}
        check_table(params, dict.fromkeys(params, float), "key 'params'")
        # Setting up comes before we can learn n, and may take hours at a size far beyond the limit.
        if params.get("N", 0) > MAX_N:
            raise InputError(f"parameter N = {params['N']} is beyond the limit of {MAX_N}")
        whole = self.open(name, params)
        free = whole.lower < whole.upper
        identity = self, name, params, self.source(name)
        constraints = []
        for place, c in enumerate(whole.constraints):
            lower, upper = _unbounded(c.lb), _unbounded(c.ub)
            if is_linear(c):
                fixed = c.A[:, ~free] @ whole.lower[~free]
                constraints.append(linear(c.A[:, free], lower - fixed, upper - fixed))
            else:
                constraints.append(nonlinear(ProvidedConstraint(*identity, place), lower, upper))
        return Instance(
            name,
            ProvidedObjective(*identity),
            whole.x0[free],
            _unbounded(whole.lower[free]),
            _unbounded(whole.upper[free]),
            whole.f_star,
            tuple(constraints),
        )


def _unbounded(limits: Vector) -> Vector:
    return np.where(np.abs(limits) >= _NO_BOUND, np.copysign(np.inf, limits), limits)


@dataclass(frozen=True)
class ProvidedObjective(Portable):
    provider: Provider
    name: str
    params: dict[str, float]
    source: str
    is_fixed = True

    @property
    def fingerprint(self) -> str:
        return f"{self.provider.name} {self.name} {sorted(self.params.items())} {self.source}"

    @functools.cached_property
    def loaded(self) -> tuple[Instance, Any]:
        whole = self.provider.open(self.name, self.params)
        return whole, np.flatnonzero(whole.lower < whole.upper)

    def __call__(self, x: Any) -> Any:
        return float(self.loaded[0].fun(self._whole(x)))

    def _whole(self, x: Any) -> Vector:
        whole, free = self.loaded
        point = whole.lower.copy()
        point[free] = as_point(x, free.size)
        return point


@dataclass(frozen=True)
class ProvidedConstraint(ProvidedObjective):
    place: int  # among the problem's constraints

    @property
    def fingerprint(self) -> str:
        return f"constraint {self.place} of {super().fingerprint}"

    def __call__(self, x: Any) -> Any:
        return np.array(self.loaded[0].constraints[self.place].fun(self._whole(x)), dtype=float)
