"""An evaluation that gives more than f: its parts as they come, and the row that they make."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import Any

import numpy as np

from ...kernels.linalg import Array
from ...kernels.short import largest
from ...powell.failures import HUGE
from .constraints import Constraint
from .losses import Loss
from .reals import read_value, read_vector

_PLACE_OF_F = np.zeros(1)


@dataclass(frozen=True, slots=True)
class Parts:
    """What the user's functions gave at one point."""

    first: float | Array  # f, or the residuals
    constraints: tuple[Array, ...]  # a vector for each nonlinear one

    def __array__(self, dtype: Any = None, copy: Any = None) -> Array:
        return np.hstack([self.first, *self.constraints])


def read_first(value: Any, fit: bool, source: str) -> float | Array:
    if not fit:
        return read_value(value, source)
    residuals = read_vector(value, f"{source} (the residuals)")
    if residuals.size == 0:
        raise ValueError(f"{source} (the residuals) is empty")
    return residuals


def read_values(value: Any, constraint: Constraint) -> Array:
    return read_vector(value, f"the value of {constraint.label()}")


def call_constraints(constraints: Sequence[Constraint], x: Array) -> tuple[Array, ...]:
    """In the user's order. A function that serves several constraints is called once."""
    values: list[Array] = []
    for constraint in constraints:
        fun, args = constraint.fun, constraint.args
        if fun is None:
            raise ValueError(
                f"{constraint.label()} has no function here, so its values must be told: "
                "tell(x, f, constraints=values)"
            )
        earlier = zip(constraints, values, strict=False)
        known = [value for other, value in earlier if other.fun == fun and other.args is args]
        values.append(known[0] if known else read_values(fun(x.copy(), *args), constraint))
    return tuple(values)


class Layout:
    """The row [f, residuals, constraint values]. The first evaluation to succeed sets its sizes."""

    def __init__(self, loss: Loss | None, constraints: Sequence[Constraint]) -> None:
        self.loss, self.constraints = loss, constraints  # the nonlinear ones
        self.sizes: tuple[int, ...] = ()  # of the residuals, then of each constraint
        self.lower = self.upper = np.empty(0)

    def read(self, first: Any, told: Any, source: str) -> Parts:
        """`told` has an entry for each nonlinear constraint, or is all their values in a row."""
        first, count = read_first(first, self.loss is not None, source), len(self.constraints)
        if count == 0:
            return Parts(first, ())
        if not (isinstance(told, list | tuple) and len(told) == count):
            flat = read_vector(told, "the constraints' values")
            sizes = self.sizes[1:] or [constraint.lower.size for constraint in self.constraints]
            if count == 1 or not np.isfinite(flat).all():
                told = [flat] * count
            elif flat.size == sum(sizes):
                told = np.split(flat, np.cumsum(sizes)[:-1])
            else:
                raise ValueError(f"give a value or a vector for each of the {count} constraints")
        return Parts(first, tuple(map(read_values, told, self.constraints)))

    def row(self, parts: Parts) -> tuple[float, Array | None]:
        """f, and the row unless the evaluation failed. A failure may have any size."""
        count = 0 if isinstance(parts.first, float) else parts.first.size
        row = np.concatenate([_PLACE_OF_F, *[parts.first] * bool(count), *parts.constraints])
        if isinstance(parts.first, float):
            f = parts.first
        elif self.loss is not None and largest(parts.first) < HUGE:  # a robust loss may hide that
            f = self.loss.cost(parts.first)
        else:
            return math.nan, None
        if not (math.isfinite(f) and largest(row) < HUGE):
            return f, None
        self.settle((count, *map(len, parts.constraints)))
        row[0] = f
        row.flags.writeable = False
        return f, row

    def settle(self, sizes: tuple[int, ...]) -> None:
        """Take these sizes, or refuse them if they differ from those before."""
        if sizes == self.sizes:
            return
        names = ["residuals", *(f"values of {each.label()}" for each in self.constraints)]
        for name, before, now in zip(names, self.sizes, sizes, strict=False):
            if before != now:
                raise ValueError(f"the number of {name} changed from {before} to {now}")
        lower, upper = [np.empty(0)], [np.empty(0)]
        for each, size in zip(self.constraints, sizes[1:], strict=True):
            if each.lower.size not in (1, size):
                raise ValueError(f"{each.label()} gave {size} values for {each.lower.size} limits")
            lower.append(np.resize(each.lower, size))
            upper.append(np.resize(each.upper, size))
        self.lower, self.upper, self.sizes = np.hstack(lower), np.hstack(upper), sizes

    def residuals(self) -> slice:
        return slice(1, 1 + self.sizes[0])

    def values(self) -> slice:
        """Of all the constraints."""
        return slice(1 + self.sizes[0], None)

    def split(self, values: Array) -> list[Array]:
        """The last axis, cut into a piece for each constraint."""
        return [values[..., a:b] for a, b in pairwise(accumulate(self.sizes[1:], initial=0))]

    def excess(self, values: Array, allowed: Array | None) -> Array:
        """Each violation as a multiple of what is allowed, or 0 if it is within that."""
        violation = np.maximum(self.lower - values, values - self.upper)
        if allowed is None:
            return np.maximum(violation, 0.0)
        with np.errstate(over="ignore"):
            return np.where(violation > allowed, violation / np.maximum(allowed, 1e-200), 0.0)
