"""What counts as solving a problem: a tolerance τ, or agreement with a certified minimum."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    import pandas as pd


TOLERANCES = (1e-3, 1e-5, 1e-7)
USUAL = TOLERANCES[1]  # the one that ranks
COARSE = 1e-1  # added for inexact values, which seldom allow the others
AGREEMENT = 1e-3
AGREEMENT_AT_ZERO = 1e-12


def tolerance_text(tau: float) -> str:
    return np.format_float_scientific(tau, trim="-", exp_digits=1)


@dataclass(frozen=True)
class Goal:
    tau: float | None = None  # None for the certified minimum
    otherwise: Goal | None = None  # for the problems that have none

    @property
    def key(self) -> str:
        return "certified" if self.tau is None else tolerance_text(self.tau)

    def target(self, f0: float, f_low: float, f_star: float, certified: bool = True) -> float:
        if self.otherwise and not certified:
            return self.otherwise.target(f0, f_low, f_star)
        if self.tau is not None:
            return f_low + self.tau * (f0 - f_low)
        # From a far start, even τ = 1e-7 can leave f many times its minimum.
        reduction = max(f0 - f_star, 0.0)
        if abs(f_star) <= np.finfo(float).eps * reduction:
            return f_star + AGREEMENT_AT_ZERO * reduction
        return f_star + AGREEMENT * min(abs(f_star), reduction)


def exact_among(problems: pd.DataFrame) -> np.ndarray:
    """Which problems give solvers their true values."""
    return ~(problems["inexact"] | problems["unrepeatable"]).to_numpy(bool)


def certified_among(problems: pd.DataFrame) -> np.ndarray:
    """Which problems are judged by their certified minimum. Inexact values seldom allow it."""
    known = (problems["certified"] & problems["f_star"].notna()).to_numpy(bool)
    return known & exact_among(problems)


def goals_for(problems: pd.DataFrame, tolerances: Sequence[float] = ()) -> tuple[list[Goal], int]:
    """The goals of a comparison from loose to tight, and the place of the one that ranks."""
    if tolerances:
        goals = [Goal(tau) for tau in sorted(set(tolerances), reverse=True)]
        return goals, len(goals) // 2
    goals = [Goal(tau) for tau in TOLERANCES]
    if not exact_among(problems).all():
        goals.insert(0, Goal(COARSE))
    certified = certified_among(problems)
    if certified.any():
        return [*goals, Goal(otherwise=None if certified.all() else Goal(USUAL))], len(goals)
    return goals, goals.index(Goal(USUAL))
