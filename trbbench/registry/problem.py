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

Vector = NDArray[np.float64]
Function = Callable[[Any], float]

MAX_N = 5000
CERTAINTIES = ("confirmed", "value-only", "assumed", "unidentified")


@dataclass(frozen=True, eq=False)
class Problem:
    """Minimise `fun` over lower <= x <= upper from `x0`, in at most `maxfev` evaluations."""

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

    def __post_init__(self) -> None:
        # Copies, so that a solver which writes to its problem's arrays harms no other run.
        for field in ("x0", "lower", "upper"):
            object.__setattr__(self, field, np.array(getattr(self, field), dtype=np.float64))

    @property
    def bounded(self) -> bool:
        return bool(np.isfinite(self.lower).any() or np.isfinite(self.upper).any())

    @property
    def may_vary(self) -> bool:
        """Whether it is judged by a user's objective, which may have noise or data of its own."""
        return not getattr(innermost(self.true_fun or self.fun), "is_fixed", False)

    @property
    def fingerprint(self) -> str:
        """A hash of all that decides a run: the set-up, the variants and the objective's code."""
        limits = float(self.rho_beg), float(self.rho_end), int(self.maxfev)
        functions = [identify(fun) for fun in (self.fun, self.true_fun) if fun is not None]
        digest = hashlib.sha256(repr((limits, functions)).encode())
        for array in (self.x0, self.lower, self.upper):
            digest.update(array.tobytes())
        if self.own_defaults:
            digest.update(b"own defaults")
        if self.far_bounds:
            digest.update(b"far bounds")
        return digest.hexdigest()

    @property
    def identity(self) -> str:
        """A hash of the objective, start and bounds alone. Empty if the objective is not known."""
        functions = [fun for fun in (self.fun, self.true_fun) if fun is not None]
        texts = [*map(identify, functions)]
        if texts != [*map(identify, functions)]:
            return ""
        arrays = np.concatenate([self.x0, self.lower, self.upper]) + 0.0  # −0 becomes 0
        # In single precision, since a computed start may differ by rounding between machines.
        mantissas, exponents = np.frexp(arrays)
        rounded = mantissas.astype(np.float32).tobytes() + exponents.tobytes()
        return hashlib.sha256(repr(texts).encode() + rounded).hexdigest()[:16]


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
