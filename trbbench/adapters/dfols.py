"""DFO-LS."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from dfols import solve

from trbbench.adapters.dfols_family import run
from trbbench.adapters.protocol import Outcome
from trbbench.adapters.shared import MAGNIFIED, FreeVariables

if TYPE_CHECKING:
    from trbbench.registry import Problem

NO_TOLERANCES = {"model.abs_tol": 0.0, "model.rel_tol": 0.0}


def dfols(problem: Problem, **options: Any) -> Outcome:
    return run(solve, problem, FreeVariables.residuals, MAGNIFIED, NO_TOLERANCES, **options)
