"""Objectives that travel to a worker as a few names, and are imported there."""

import functools
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field, fields, replace
from typing import Any, Self

import numpy as np

from trbbench.inputs import load_callable
from trbbench.inputs.code import reference_scope
from trbbench.inputs.values import as_number, as_vector
from trbbench.registry.problem import Function, Vector

BUILT_IN = "trbbench.objectives."


@dataclass(frozen=True)
class Portable:
    """A callable whose pickles and copies hold its fields only: no import, no random state."""

    def __getstate__(self) -> dict[str, Any]:
        return {item.name: getattr(self, item.name) for item in fields(self)}

    def prepare(self, x0: Vector) -> None:
        """Do the one-off work that workers must not all do at once."""

    def restarted(self, repeat: int | None = None) -> Self:
        """A copy whose random streams are at their beginning: those of `repeat`, if given."""
        return replace(self)


@dataclass(frozen=True)
class Objective(Portable):
    """The function that a catalogue names, called as function(x, **params)."""

    reference: str
    folder: str
    source: str  # the hash of its code when the catalogue was read
    n: int
    params: dict[str, Any] = field(default_factory=dict)
    depends: tuple[str, ...] = ()  # its data files
    data: str = ""  # their hash when the catalogue was read

    @property
    def fingerprint(self) -> str:
        return f"{self.source} {sorted(self.params.items())}{self.data}"

    @property
    def is_fixed(self) -> bool:
        """Whether its fingerprint is known to decide its values."""
        return self.reference.startswith(BUILT_IN)

    @functools.cached_property
    def scope(self) -> AbstractContextManager[None]:
        return nullcontext() if self.is_fixed else reference_scope(self.reference, self.folder)

    @functools.cached_property
    def loaded(self) -> Function:
        function = load_callable(self.reference, self.folder)
        return functools.partial(function, **self.params) if self.params else function

    def __call__(self, x: Any) -> float:
        function, point = self.loaded, as_point(x, self.n)
        with self.scope:
            value = function(point)
        return value if type(value) is float else as_number(value, self.reference)

    def prepare(self, x0: Vector) -> None:
        # A user's objective may be costly, or abort its process: only workers call it.
        if self.is_fixed:
            self.restarted()(x0)


@dataclass(frozen=True)
class VectorFunction(Objective):
    """One that gives several numbers: residuals, or the values of constraints."""

    def __call__(self, x: Any) -> Any:
        function, point = self.loaded, as_point(x, self.n)
        with self.scope:
            values = function(point)
        return as_vector(values, self.reference)


def as_point(x: Any, n: int) -> Vector:
    """A private copy of x as a vector of n floats."""
    point = np.array(x, dtype=np.float64, ndmin=1)
    if point.shape != (n,):
        raise ValueError(f"x must have shape ({n},), not {point.shape}")
    return point
