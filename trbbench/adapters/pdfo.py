"""Powell's own Fortran, through PDFO in its classical mode."""

from __future__ import annotations

import itertools
import math
import warnings
from functools import partial
from importlib import import_module
from typing import TYPE_CHECKING

import numpy as np
import pdfo
from scipy.optimize import Bounds

from trbbench.adapters.protocol import Outcome
from trbbench.adapters.shared import CAP, Watched, as_dicts, given, radii
from trbbench.registry.constraints import changed
from trbbench.store.status import Status

if TYPE_CHECKING:
    from trbbench.registry import Problem

# A wheel built for another NumPy imports, and would fail only inside the first solve.
import_module("pdfo.gethuge")

NO_BOUND = 1e10  # stands in for a missing bound, as in the paper
GENERAL = ("cobyla", "lincoa")  # to them a bound is one more constraint, which they may cross
STATUS = {0: Status.CONVERGED, 1: Status.CONVERGED, 3: Status.BUDGET, 13: Status.CONVERGED}


def _solve(
    method: str,
    problem: Problem,
    /,
    rho_beg: float | None = None,
    rho_end: float | None = None,
    npt: int | None = None,
    classical: bool = True,
) -> Outcome:
    fun, calls = Watched(problem.fun), itertools.count()

    def scaled(x: np.ndarray) -> float:
        # PDFO caps f, which Powell's codes do not. Division by a power of two changes no
        # rounding, so the points are the same until the cap would have spoilt them.
        # It enlarges a budget that is too small for its first model, and prints if it is refused.
        value = fun(x) if next(calls) < problem.maxfev else math.nan
        return value / CAP if math.isfinite(value) else 1.0  # PDFO's own stand-in, scaled

    first, last = radii(problem, rho_beg, rho_end)
    options = given(radius_init=first, radius_final=last, npt=npt, classical=classical)
    options["maxfev"] = problem.maxfev  # the default is only 500 n
    with fun.reraising(), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # those that matter come back in the result
        bounds = _box(problem) if method == "bobyqa" else None
        if method in GENERAL and problem.bounded:
            bounds = Bounds(problem.lower, problem.upper)
        # It would have to be told how many values a `NonlinearConstraint` has.
        constraints = as_dicts(changed(problem.constraints, lambda c, _: fun.beside(c)))
        more = given(method=method, bounds=bounds, constraints=constraints or None)
        result = pdfo.pdfo(scaled, problem.x0, options=options, **more)
    if result.get("method", method) != method:
        raise RuntimeError(f"PDFO ran {result.method} in place of {method}")
    notes = [note for note in result.get("warnings", []) if "classical" not in note]
    message = " ".join([result.message, *notes, fun.note()]).strip()
    x = np.clip(result.x, problem.lower, problem.upper) if method in GENERAL else result.x
    return STATUS.get(result.status, Status.STALLED), message, x


def _box(problem: Problem) -> Bounds:
    far = NO_BOUND * np.maximum(1.0, np.abs(problem.x0) / 1e5)  # well clear of any start
    return Bounds(
        np.where(np.isfinite(problem.lower), problem.lower, -far),
        np.where(np.isfinite(problem.upper), problem.upper, far),
    )


newuoa = partial(_solve, "newuoa")
bobyqa = partial(_solve, "bobyqa")
uobyqa = partial(_solve, "uobyqa")
cobyla = partial(_solve, "cobyla")
lincoa = partial(_solve, "lincoa")
