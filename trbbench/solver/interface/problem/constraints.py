"""Read SciPy's three forms of constraint into one: lower ≤ value ≤ upper."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...kernels.linalg import Array
from .names import Names, nearest
from .reals import real_array
from .warn import warn

FORMS = "a LinearConstraint, a NonlinearConstraint, or a dict with 'type' and 'fun'"
KEYS = ("type", "fun", "args", "jac")


@dataclass(frozen=True, eq=False)
class Constraint:
    """Linear if it has a `matrix`. Otherwise its values come from `fun`, or are told."""

    position: int  # in the user's list
    lower: Array  # one limit for each value, or one for all
    upper: Array
    matrix: Array | None = None
    fun: Callable[..., Any] | None = None
    args: tuple[Any, ...] = ()

    def label(self, entry: int | None = None, size: int = 1) -> str:
        name = f"constraints[{self.position}]"
        return name if entry is None or size == 1 else f"entry {entry} of {name}"

    def describe(self) -> dict[str, Any]:
        """What a checkpoint can keep of it."""
        matrix = None if self.matrix is None else self.matrix.tolist()
        return {"lb": self.lower.tolist(), "ub": self.upper.tolist(), "A": matrix}


def read_constraints(given: Any, n: int, names: Names) -> tuple[Constraint, ...]:
    if given is None:
        return ()
    if isinstance(given, Mapping | str) or not isinstance(given, Iterable):
        given = [given]
    return tuple(_read(k, constraint, n, names) for k, constraint in enumerate(given))


def _read(position: int, given: Any, n: int, names: Names) -> Constraint:
    name, matrix = f"constraints[{position}]", None
    if isinstance(given, Mapping):
        (low, high), fun, jac = _limits_of_dict(name, given), given["fun"], given.get("jac")
        args = given.get("args", ())
    elif hasattr(given, "lb") and (hasattr(given, "A") or hasattr(given, "fun")):
        low, high, args = given.lb, given.ub, ()
        fun, jac = getattr(given, "fun", None), getattr(given, "jac", None)
        if hasattr(given, "A"):
            matrix = _matrix(name, given.A, n)
        elif np.any(getattr(given, "keep_feasible", False)):
            warn(f"keep_feasible of {name} is ignored: only bounds and linear constraints are kept")
    else:
        raise TypeError(f"{name} must be {FORMS}, not {given!r}")
    if fun is not None and not callable(fun):
        raise TypeError(f"fun of {name} must be callable, not {fun!r}")
    if callable(jac):
        warn(f"the solver uses no derivatives, so jac of {name} is ignored")
    lower, upper = _limits(name, low, high, 1 if matrix is None else len(matrix))
    args = tuple(args) if isinstance(args, tuple | list) else (args,)
    return Constraint(
        position, lower, upper, matrix, None if fun is None else names.on_vectors(fun), args
    )


def _limits_of_dict(name: str, given: Mapping[str, Any]) -> tuple[float, float]:
    for key in given:
        if key not in KEYS:
            raise ValueError(f"{name} has the unknown key {key!r}{nearest(key, KEYS)}")
    kind = str(given.get("type")).lower()
    if kind not in ("eq", "ineq") or "fun" not in given:
        raise ValueError(f"{name} needs a 'fun', and a 'type' that is 'eq' or 'ineq'")
    return 0.0, 0.0 if kind == "eq" else np.inf


def _matrix(name: str, given: Any, n: int) -> Array:
    dense = given.toarray() if hasattr(given, "toarray") else given
    matrix = np.atleast_2d(real_array(f"A of {name}", dense))
    if matrix.ndim != 2 or matrix.shape[1] != n:
        raise ValueError(f"A of {name} has shape {matrix.shape}, but x0 has {n} entries")
    if not np.isfinite(matrix).all():
        raise ValueError(f"A of {name} must be finite")
    return matrix


def _limits(name: str, low: Any, high: Any, size: int) -> tuple[Array, Array]:
    sides = [
        real_array(f"the limits of {name}", none if side is None else side).ravel()
        for side, none in ((low, -np.inf), (high, np.inf))
    ]
    try:
        lower, upper, _ = np.broadcast_arrays(*sides, np.empty(size))
    except ValueError:
        raise ValueError(f"the limits of {name} differ in number") from None
    wrong = ~((lower <= upper) & (lower < np.inf) & (upper > -np.inf))
    if wrong.any():
        i = wrong.argmax()
        raise ValueError(f"{name} is contradictory: lower limit {lower[i]}, upper {upper[i]}")
    return lower.copy(), upper.copy()
