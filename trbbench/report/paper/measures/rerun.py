"""One of Tables 2–6, as printed and as rerun, in arrays of the same shape."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from trbbench.report.measures.contests import Contest
from trbbench.report.measures.costs import Hits
from trbbench.report.measures.outcomes import Outcomes

TRB, BALL = "trb", "trb-ball"
BASELINES = {2: "newuoa", 3: "newuoa", 4: "bobyqa", 5: "bobyqa", 6: "bobyqa"}
OTHER_READINGS = {"trb-relative": "relative", "trb-infinity": "infinity"}
PAPER_SOLVERS = (TRB, BALL, "newuoa", "bobyqa")
DOUBTFUL = {"assumed": "†", "unidentified": "‡"}
FIGURES = (2, 4, 6, 8)
# The paper's BOBYQA counts on this row fit the global minimum, not the printed f*.
OTHER_TARGET = "table6/sineali-4"


def readings_in(outcomes: Outcomes) -> dict[str, str]:
    """Each solver's reading, `trb` first.

    While stores had format 1, whose runs hold no answer, `trb` was the relative reading.
    """
    others = {s: reading for s, reading in OTHER_READINGS.items() if s in outcomes.solvers}
    runs = outcomes.study.runs
    judged = runs.loc[(runs["solver"] == TRB) & runs["f"].notna(), "judged"]
    old = len(judged) > 0 and (judged == "least").all() and "trb-relative" not in others
    return {TRB: "relative" if old else "literal", **others}


def significant_figures(contest: Contest) -> np.ndarray | None:
    """Table 6's targets: k figures are reached when f − f* ≤ 10^−k (1 + |f*|)."""
    if np.isnan(contest.f_star):
        return None
    return np.array([contest.f_star + 10.0**-k * (1 + abs(contest.f_star)) for k in FIGURES])


@dataclass(frozen=True)
class Side:
    """One solver's columns of a table, as [row, repeat]. NaN is a run that was not made."""

    nfev: np.ndarray  # a run that reached its budget counts as that budget; infinite if it failed
    f: np.ndarray  # to the seven digits that the paper prints
    unsolved: np.ndarray  # the paper's (**)
    figures: np.ndarray  # [row, repeat, k]: evaluations to 2, 4, 6 and 8 figures

    def __getitem__(self, index: Any) -> Side:
        return Side(self.nfev[index], self.f[index], self.unsolved[index], self.figures[index])

    @property
    def cost(self) -> np.ndarray:
        return np.where(self.unsolved, np.inf, self.nfev)


def printed_side(published: pd.DataFrame, solver: str) -> Side:
    """A solver's published columns, as a single repeat."""

    def column(name: str) -> np.ndarray:
        values = published.get(f"{solver}_{name}", pd.Series(np.nan, published.index))
        return values.to_numpy(float, na_value=np.nan)[:, None]

    figures = np.stack([column(str(k)) for k in FIGURES], axis=-1)
    figures[np.isnan(figures)] = np.inf  # the paper's "f"
    return Side(column("nfev"), column("f"), column("capped") == 1, figures)


class Rerun:
    """Every array here has all the rows of the printed table, whether they were run or not."""

    def __init__(
        self, number: int, published: pd.DataFrame, outcomes: Outcomes, figures: Hits
    ) -> None:
        self.number = number
        self.baseline = BASELINES[number]
        self.solvers = (self.baseline, TRB, *([BALL] if BALL in outcomes.solvers else []))
        self.ids = published["problem"].to_numpy(str)
        self._outcomes = outcomes
        self.places = pd.Index(outcomes.ids).get_indexer(self.ids)
        self.present = self.places >= 0
        self.certainty = np.append(outcomes.problems["certainty"].to_numpy(str), "")[self.places]
        self.doubtful = np.isin(self.certainty, list(DOUBTFUL))
        self.printed = {s: printed_side(published, s) for s in (self.baseline, TRB)}
        sides = (self.baseline, TRB, BALL, *OTHER_READINGS)
        self.ours = {s: self._side(s, figures) for s in sides}

    def take(self, array: np.ndarray, solver: str, absent: Any = np.nan) -> np.ndarray:
        """Our rows of `array[problem, solver, repeat, ...]`, for one solver."""
        rows = np.full((len(self.ids), *array.shape[2:]), absent, dtype=array.dtype)
        if solver in self._outcomes.solvers:
            rows[self.present] = array[self.places[self.present], self._position(solver)]
        return rows

    def status(self, solver: str) -> np.ndarray:
        return self.take(self._outcomes.status, solver, "")

    def repeats(self, solver: str) -> int:
        """The paper's own solvers have every repeat of the study, and others may have fewer."""
        if solver in PAPER_SOLVERS:
            return self._outcomes.repeats
        stored = (self._outcomes.status[:, self._position(solver)] != "").any(axis=0)
        return int(np.flatnonzero(stored)[-1]) + 1

    def measured(self, *solvers: str, repeats: int | None = None) -> np.ndarray:
        """The rows on which every repeat of these solvers evaluated f and ended normally."""
        normal = ((self._outcomes.nfev > 0) & ~self._outcomes.failed)[:, :, :repeats]
        return np.all([self.take(normal, solver, False) for solver in solvers], axis=(0, 2))

    def _position(self, solver: str) -> int:
        return self._outcomes.solvers.index(solver)

    def _side(self, solver: str, figures: Hits) -> Side:
        outcomes = self._outcomes
        failed = self.take(outcomes.failed, solver, False)
        f = self.take(outcomes.f, solver)
        rounded = np.reshape([float(f"{value:.6e}") for value in f.ravel()], f.shape)
        nothing_found = self.take(outcomes.ran, solver, False) & np.isnan(f)
        return Side(
            nfev=np.where(failed, np.inf, self.take(outcomes.nfev, solver)),
            f=np.where(failed | nothing_found, np.inf, rounded),
            unsolved=np.isinf(self.take(outcomes.termination_cost(), solver)),
            figures=self.take(np.moveaxis(figures.cost, 0, -1), solver),
        )
