"""The tables under a problem's key `constraints` become SciPy's constraints."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from trbbench.inputs import InputError, check_table, located
from trbbench.registry.constraints import Constraint, linear, nonlinear

_LIMIT = float | list[float]
KEYS: dict[str, Any] = {
    "function": str,
    "params": dict,
    "matrix": list[float] | list[list[float]],
    "lower": _LIMIT,
    "upper": _LIMIT,
    "equals": _LIMIT,
}
Loader = Callable[[dict[str, Any]], Callable[..., Any]]


def read_constraints(tables: list[dict[str, Any]], n: int, load: Loader) -> list[Constraint]:
    """`load` gives the function that a table names."""
    constraints = []
    for number, written in enumerate(tables, 1):
        table = check_table(written, KEYS, f"constraint {number}")
        with located(f"constraint {number}"):
            constraints.append(_constraint(table, n, load))
    return constraints


def _constraint(table: dict[str, Any], n: int, load: Loader) -> Constraint:
    if ("function" in table) == ("matrix" in table):
        raise InputError("it needs one of the keys 'function' and 'matrix'")
    lower, upper = _limits(table)
    if "function" in table:
        return nonlinear(load(table), lower, upper)
    if "params" in table:
        raise InputError("key 'params' does not go with 'matrix'")
    rows = table["matrix"]
    rows = rows if rows and isinstance(rows[0], list) else [rows]
    if any(len(row) != n for row in rows) or not np.isfinite(rows).all():
        raise InputError(f"each row of key 'matrix' must have n = {n} finite numbers")
    if lower.size not in (1, len(rows)):
        raise InputError(f"it has {lower.size} limits, but 'matrix' has {len(rows)} rows")
    return linear(rows, lower, upper)


def _limits(table: dict[str, Any]) -> tuple[np.ndarray, np.ndarray]:
    if ("equals" in table) == ("lower" in table or "upper" in table):
        raise InputError("it needs either the key 'equals', or 'lower', 'upper' or both")
    lower = np.array(table.get("equals", table.get("lower", -math.inf)), dtype=float)
    upper = np.array(table.get("equals", table.get("upper", math.inf)), dtype=float)
    if 0 in (lower.size, upper.size) or len({lower.size, upper.size} - {1}) > 1:
        raise InputError(f"it has {lower.size} lower limits and {upper.size} upper ones")
    lower, upper = np.broadcast_arrays(lower, upper)
    if not ((lower <= upper) & (lower < math.inf) & (upper > -math.inf)).all():
        raise InputError(f"no value lies between its limits {lower.tolist()} and {upper.tolist()}")
    return lower, upper
