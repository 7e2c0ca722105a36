"""A problem as every solver gets it."""

import hashlib
import pickle
import uuid
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from trbbench.inputs import InputError, function_source
from trbbench.registry.constraints import (
    Constraint,
    beyond,
    copied,
    is_linear,
    true_values,
    violation,
)

Vector = NDArray[np.float64]
Function = Callable[[Any], Any]  # to a number; for residuals and constraints, to a vector

MAX_N = 5000
CERTAINTIES = ("confirmed", "value-only", "assumed", "unidentified")


@dataclass(frozen=True, eq=False)
class Problem:
    """Minimise `fun` over lower <= x <= upper from `x0`, in at most `maxfev` evaluations.

    `load_suite` makes these. To make your own, for `run_experiment(suite=[problem], ...)`:

        problem = Problem(
            id="mine/bowl-2", name="bowl", n=2, fun=lambda x: x @ x, x0=[1, 2],
            lower=[-5, -5], upper=[5, 5], rho_beg=0.5, rho_end=1e-6, maxfev=200, f_star=0,
        )

    `id` must be unique in a study, and a missing bound is ±inf. `rho_beg` and `rho_end` are the
    lengths of a solver's first and last steps, and `f_star` is the best known minimum, if any.
    A problem may also offer `residuals`, whose squares sum to f, and be subject to `constraints`.
    """

    id: str
    name: str
    n: int
    fun: Function
    x0: Vector
    lower: Vector
    upper: Vector
    rho_beg: float
    rho_end: float
    maxfev: int
    certainty: str = ""  # how sure we are that this is the paper's set-up
    f_star: float | None = None
    true_fun: Function | None = None  # what `fun` is without noise, rounding and failures
    note: str = ""
    variants: tuple[str, ...] = ()
    seed: int = 1  # for a solver's random numbers; the harness sets one for each repeat
    own_defaults: bool = False  # solvers use their own radii and scaling, not rho_beg and rho_end
    level: str = ""  # its level in a sweep
    remark: str = ""  # what a reader of the results should know, such as that the start was moved
    far_bounds: bool = False  # posed for BOBYQA, whose rules then hold even without any bound
    certified: bool = False  # f_star is exact enough to rank solvers by agreement with it
    f_star_source: str = ""  # where f_star comes from
    residuals: Function | None = None
    constraints: tuple[Constraint, ...] = ()  # SciPy's LinearConstraint and NonlinearConstraint

    def __post_init__(self) -> None:
        # Copies, so that a solver which writes to its problem's arrays harms no other run.
        for field in ("x0", "lower", "upper"):
            object.__setattr__(self, field, np.array(getattr(self, field), dtype=np.float64))
        object.__setattr__(self, "constraints", copied(self.constraints))

    @property
    def bounded(self) -> bool:
        return bool(np.isfinite(self.lower).any() or np.isfinite(self.upper).any())

    @property
    def constraint_functions(self) -> list[Function]:
        return [c.fun for c in self.constraints if not is_linear(c)]

    @property
    def functions(self) -> list[Function]:
        """All the code that a run may call."""
        objectives = filter(None, (self.fun, self.true_fun, self.residuals))
        return [*objectives, *self.constraint_functions]

    def violation(self, x: Any) -> float:
        """The largest violation of a bound or a constraint at x, by its true values."""
        point = np.array(x, dtype=np.float64)
        values = [true_values(c, point) for c in self.constraints]
        return max(beyond(point, self.lower, self.upper), violation(self.constraints, values))

    @property
    def may_vary(self) -> bool:
        """Whether it is judged by a user's objective, which may have noise or data of its own."""
        return not getattr(innermost(self.true_fun or self.fun), "is_fixed", False)

    @property
    def fingerprint(self) -> str:
        """A hash of all that decides a run: the set-up, the variants and the objective's code."""
        limits = float(self.rho_beg), float(self.rho_end), int(self.maxfev)
        functions = [*map(identify, self.functions)]
        digest = hashlib.sha256(repr((limits, functions)).encode())
        digest.update(self._numbers().tobytes())
        if self.own_defaults:
            digest.update(b"own defaults")
        if self.far_bounds:
            digest.update(b"far bounds")
        return digest.hexdigest()

    @property
    def identity(self) -> str:
        """A hash of the objective, constraints, start and bounds. Empty for unknown code."""
        functions = [*filter(None, (self.fun, self.true_fun)), *self.constraint_functions]
        texts = [*map(identify, functions)]
        if texts != [*map(identify, functions)]:
            return ""
        arrays = self._numbers() + 0.0  # −0 becomes 0
        # In single precision, since a computed start may differ by rounding between machines.
        mantissas, exponents = np.frexp(arrays)
        rounded = mantissas.astype(np.float32).tobytes() + exponents.tobytes()
        return hashlib.sha256(repr(texts).encode() + rounded).hexdigest()[:16]

    def _numbers(self) -> Vector:
        limits = [part for c in self.constraints for part in (getattr(c, "A", ()), c.lb, c.ub)]
        return np.concatenate([self.x0, self.lower, self.upper, *map(np.ravel, limits)])


def innermost(fun: Any) -> Any:
    """An objective without the variants that wrap it."""
    while hasattr(fun, "undistorted"):
        fun = fun.inner
    return fun


def identify(fun: Function) -> str:
    """A text that differs for different functions; a new one each time if we cannot tell."""
    if hasattr(fun, "fingerprint"):
        return str(fun.fingerprint)
    with suppress(InputError, pickle.PicklingError, AttributeError, TypeError):
        if source := function_source(fun):
            return hashlib.sha256(pickle.dumps(fun)).hexdigest() + source
    return uuid.uuid4().hex
