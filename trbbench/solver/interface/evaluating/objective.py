"""The user's objective, and how it travels to other processes."""

import pickle
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ...kernels.linalg import Array
from ..problem.constraints import Constraint
from ..problem.outputs import Parts, call_constraints, read_first
from .outcome import Outcome, Raised

ADVICE = "define fun at the top of a module that can be imported, or pass a thread pool as workers"


@dataclass(frozen=True, slots=True)
class Call:
    """The objective with its arguments. It gets a copy of x, which it may change."""

    fun: Callable[..., Any]
    args: tuple[Any, ...]
    with_gradient: bool = False  # SciPy's jac=True
    fit: bool = False  # whether it returns residuals
    constraints: tuple[Constraint, ...] = ()  # the nonlinear ones, which are called after it

    def value(self, x: Array) -> float | Parts:
        f = self.fun(x.copy(), *self.args)
        if isinstance(f, float) and not (self.fit or self.constraints):
            return float(f)
        if self.with_gradient and isinstance(f, tuple | list) and len(f) == 2:
            f = f[0]
        first = read_first(f, self.fit, "the value of the objective fun")
        if isinstance(first, float) and not self.constraints:
            return first
        return Parts(first, call_constraints(self.constraints, x))

    def outcome(self, x: Array) -> Outcome:
        try:
            return self.value(x)
        except BaseException as error:
            return Raised(error)


class PickledCall:
    """A call that a worker unpacks itself, so that it can say why that fails, and live on."""

    def __init__(self, call: Call, workers: Any) -> None:
        try:
            self._data = pickle.dumps(call)
        except Exception as error:
            raise ValueError(
                f"workers={workers} needs fun and args that can be pickled ({error}); {ADVICE}"
            ) from None

    def outcome(self, x: Array) -> Outcome:
        try:
            call: Call = pickle.loads(self._data)
        except Exception as error:
            why = "as happens if they are defined in a notebook, at the prompt or in `python -c`"
            return Raised(
                ValueError(f"the workers cannot load fun and args ({error}), {why}; {ADVICE}")
            )
        return call.outcome(x)
