"""What passes between the harness and a solver, built in or a user's.

A solver is called as `solve(problem, **options)`. If `problem.own_defaults` is true, it ignores
`problem.rho_beg` and `problem.rho_end`, and leaves radii and scaling to its library's defaults.
Options that the experiment gives apply either way, and so does `problem.maxfev`. A solver that
draws random numbers seeds them with `problem.seed`.

An adapter returns `(status, message, x)`, where x is its solver's answer. With x = None, or
`(status, message)`, the answer is the point whose value looked best.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from trbbench.store.records import NOT_UNDERSTOOD
from trbbench.store.status import Status

Outcome = tuple[Status, str, np.ndarray | None]
_WORDS = ("converged", "budget", "stalled", "skipped")
# What results call their answer, from SciPy's name to those of other libraries.
_ANSWERS = ("x", "x_best", "xbest", "best_x", "x_opt", "xopt", "x_min", "xmin", "X", "solution")


class BudgetSpent(BaseException):
    """Raised by a call past the budget. No `Exception`, so that a solver's handlers pass it on."""


def interpret(returned: Any, n: int | None = None, *, spent: bool) -> Outcome:
    """The status, the message and the answer (or None) in whatever a solver returned.

    An answer has n numbers, or any number of them if n is not given.
    """
    status, message = Status.BUDGET if spent else Status.CONVERGED, ""
    match returned:
        case str(word) if word in _WORDS:
            status, returned = Status(word), None
        case (str(word), str(message), *rest) if word in _WORDS:
            status, returned = Status(word), {"x": rest[0] if rest else None}
        case (str(word), *rest) if word in _WORDS:
            status, returned = Status(word), tuple(rest) or None
        case _ if not hasattr(returned, "__array__"):
            success, text = (_field(returned, name) for name in ("success", "message"))
            message = "" if text is None else str(text)
            if success is not None:
                status = Status.CONVERGED if success else Status.BUDGET if spent else Status.STALLED
    x = _answer(returned, n)
    if x is None and returned is not None and _field(returned, "x", True) is not None:
        message += (
            f" {NOT_UNDERSTOOD}: it returned no point of {n} numbers, or several, "
            "so its best point is its answer."
        )
    return status, message.strip(), x


def _answer(returned: Any, n: int | None) -> np.ndarray | None:
    if hasattr(returned, "__array__"):
        return _point(returned, n) if np.ndim(returned) else None
    for name in _ANSWERS:
        if (x := _point(_field(returned, name), n)) is not None:
            return x
    if not isinstance(returned, tuple | list):
        return None
    # A tuple of mixed numbers, such as (f, evaluations), is no point.
    mixed = isinstance(returned, tuple) and len({isinstance(v, int) for v in returned}) > 1
    if not mixed and (x := _point(returned, n)) is not None:
        return x
    parts = [_answer(part, n) for part in returned]
    points = [part for part in parts if part is not None]
    leads = (
        isinstance(returned, tuple) and points and parts[0] is not None
    )  # as in (x, f, gradient)
    return points[0] if leads or len(points) == 1 else None


def _point(value: Any, n: int | None) -> np.ndarray | None:
    try:
        x = np.array([] if value is None else value, dtype=float)
    except (TypeError, ValueError, RuntimeError):
        return None
    return x.ravel() if 0 < x.size == (n or x.size) == max(x.shape, default=1) else None


def _field(result: object, name: str, absent: Any = None) -> Any:
    return (
        result.get(name, absent) if isinstance(result, Mapping) else getattr(result, name, absent)
    )
