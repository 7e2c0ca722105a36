"""What counts as solving a problem: a tolerance τ, or agreement with a certified minimum."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    import pandas as pd

TOLERANCES = (1e-3, 1e-5, 1e-7)
COARSE = 1e-1  # added for inexact values, which seldom allow the others
CERTIFIED_SUITES = ("nist/",)
AGREEMENT = 1e-3
AGREEMENT_AT_ZERO = 1e-12
CERTIFIED_TEXT = (
    "Certified means that f exceeds the certified minimum f* by at most 0.1% of f* and of the "
    "possible reduction (by 1e-12 of the reduction where f* is 0 to rounding)."
)


def tolerance_text(tau: float) -> str:
    return np.format_float_scientific(tau, trim="-", exp_digits=1)


@dataclass(frozen=True)
class Goal:
    tau: float | None = None  # None for the certified minimum

    @property
    def key(self) -> str:
        return "certified" if self.tau is None else tolerance_text(self.tau)

    @property
    def label(self) -> str:
        return "certified f*" if self.tau is None else f"τ = {self.key}"

    @property
    def phrase(self) -> str:
        return "the certified minimum" if self.tau is None else f"the accuracy {self.label}"

    def target(self, f0: float, f_low: float, f_star: float) -> float:
        if self.tau is not None:
            return f_low + self.tau * (f0 - f_low)
        # From a far start, even τ = 1e-7 can leave f many times its minimum.
        reduction = max(f0 - f_star, 0.0)
        if abs(f_star) <= np.finfo(float).eps * reduction:
            return f_star + AGREEMENT_AT_ZERO * reduction
        return f_star + AGREEMENT * min(abs(f_star), reduction)


def _is_certified(problem: str, f_star: float) -> bool:
    return problem.startswith(CERTIFIED_SUITES) and not np.isnan(f_star)


def goals_for(problems: pd.DataFrame, tolerances: Sequence[float] = ()) -> tuple[list[Goal], int]:
    """The goals of a comparison from loose to tight, and the place of the one that ranks."""
    if tolerances:
        goals = [Goal(tau) for tau in sorted(set(tolerances), reverse=True)]
        return goals, len(goals) // 2
    goals = [Goal(tau) for tau in TOLERANCES]
    if (problems["inexact"] | problems["unrepeatable"]).any():
        return [Goal(COARSE), *goals], 2
    if len(problems) and all(map(_is_certified, problems["problem"], problems["f_star"])):
        return [*goals, Goal()], len(goals)
    return goals, 1
