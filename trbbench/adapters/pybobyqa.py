"""Py-BOBYQA."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

from pybobyqa import solve

from trbbench.adapters.dfols_family import run
from trbbench.adapters.protocol import Outcome
from trbbench.adapters.shared import MAGNIFIED, FreeVariables

if TYPE_CHECKING:
    from trbbench.registry import Problem

NO_TOLERANCES = {"model.abs_tol": -math.inf}


def pybobyqa(problem: Problem, **options: Any) -> Outcome:
    return run(solve, problem, FreeVariables.fun, MAGNIFIED, NO_TOLERANCES, **options)
