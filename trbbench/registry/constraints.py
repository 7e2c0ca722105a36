"""General constraints, held as SciPy's `LinearConstraint` and `NonlinearConstraint`.

SciPy is imported only for a problem that has some, since that takes longer than the rest of a
worker's start.
"""

import math
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from trbbench.inputs import InputError
from trbbench.inputs.values import as_vector

Constraint = Any  # one of SciPy's two classes


def linear(matrix: Any, lower: Any, upper: Any) -> Constraint:
    from scipy.optimize import LinearConstraint

    dense = matrix.toarray() if hasattr(matrix, "toarray") else matrix
    return LinearConstraint(*(np.array(part, dtype=float) for part in (dense, lower, upper)))


def nonlinear(function: Callable[..., Any], lower: Any, upper: Any) -> Constraint:
    from scipy.optimize import NonlinearConstraint

    return NonlinearConstraint(function, np.array(lower, dtype=float), np.array(upper, dtype=float))


def is_linear(constraint: Constraint) -> bool:
    return hasattr(constraint, "A")


def copied(given: Any) -> tuple[Constraint, ...]:
    """Copies of what `scipy.optimize.minimize` takes as constraints, without any derivatives."""
    listed = given if isinstance(given, list | tuple) else [] if given is None else [given]
    return tuple(map(_copied, listed))


def _copied(given: Any) -> Constraint:
    if isinstance(given, Mapping) and given.get("type") in ("eq", "ineq") and "fun" in given:
        function = given["fun"]
        if given.get("args"):
            function = _with_arguments(function, tuple(given["args"]))
        return nonlinear(function, 0.0, 0.0 if given["type"] == "eq" else math.inf)
    if not hasattr(given, "lb") or not (is_linear(given) or hasattr(given, "fun")):
        raise InputError(f"expected one of SciPy's constraints, not {given!r:.80}")
    if is_linear(given):
        return linear(given.A, given.lb, given.ub)
    return nonlinear(given.fun, given.lb, given.ub)


def _with_arguments(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Callable[..., Any]:
    """No `partial`, whose fingerprint would not see an edit of the function."""
    return lambda x: function(x, *arguments)


def changed(
    constraints: Iterable[Constraint],
    function: Callable[[Any, int], Callable[..., Any]],
    matrix: Callable[[np.ndarray], np.ndarray] = np.asarray,
) -> tuple[Constraint, ...]:
    """With function(old function, its place) in each nonlinear one, matrix(A) in each linear."""
    return tuple(
        linear(matrix(c.A), c.lb, c.ub)
        if is_linear(c)
        else nonlinear(function(c.fun, i), c.lb, c.ub)
        for i, c in enumerate(constraints)
    )


def true_values(constraint: Constraint, x: np.ndarray) -> np.ndarray:
    """Without a variant's noise or rounding."""
    if is_linear(constraint):
        return constraint.A @ x
    function = constraint.fun
    exact = function.undistorted() if hasattr(function, "undistorted") else function
    return as_vector(exact(x.copy()), "a constraint")


def violation(constraints: Iterable[Constraint], values: Iterable[np.ndarray]) -> float:
    """The largest violation, from each constraint's values."""
    worst = 0.0
    for constraint, value in zip(constraints, values, strict=True):
        if not {constraint.lb.size, constraint.ub.size} <= {1, value.size}:
            limits = max(constraint.lb.size, constraint.ub.size)
            raise ValueError(f"a constraint gave {value.size} values, but has {limits} limits")
        worst = max(worst, beyond(value, constraint.lb, constraint.ub))
    return worst


def beyond(values: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> float:
    """The furthest that a value lies beyond its limits. A value that failed lies at infinity."""
    if not np.isfinite(values).all():
        return math.inf
    return max(0.0, float(np.maximum(lower - values, values - upper).max(initial=0.0)))
