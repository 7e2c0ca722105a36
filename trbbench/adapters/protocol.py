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

from trbbench.store.status import Status

Outcome = tuple[Status, str, np.ndarray | None]
_WORDS = ("converged", "budget", "stalled", "skipped")


class BudgetSpent(BaseException):
    """Raised by a call past the budget. No `Exception`, so that a solver's handlers pass it on."""


def interpret(returned: object, *, spent: bool) -> tuple[Status, str, Any]:
    """The status, the message and the answer (or None) in whatever a solver returned."""
    usual = Status.BUDGET if spent else Status.CONVERGED
    match returned:
        case str(word) if word in _WORDS:
            return Status(word), "", None
        case (str(word), str(message), *rest) if word in _WORDS:
            return Status(word), message, rest[0] if rest else None
        case (np.ndarray() | list() as x, *_) if isinstance(returned, tuple):  # such as (x, f)
            return usual, "", x
        case list():
            return usual, "", returned
    if hasattr(returned, "__array__"):
        return usual, "", returned if np.ndim(returned) else None  # type: ignore[arg-type]
    success, message, x = (_field(returned, name) for name in ("success", "message", "x"))
    if success is not None:
        usual = Status.CONVERGED if success else Status.BUDGET if spent else Status.STALLED
    return usual, "" if message is None else str(message), x


def _field(result: object, name: str) -> Any:
    return result.get(name) if isinstance(result, Mapping) else getattr(result, name, None)
