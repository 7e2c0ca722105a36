"""The runs that make a study less than it seems. Problems and solvers are positions in it."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np

from trbbench.report.measures.costs import ROUNDING
from trbbench.report.measures.goals import USUAL, exact_among
from trbbench.report.measures.outcomes import Outcomes
from trbbench.store.records import NOT_UNDERSTOOD

_UNREAD = re.compile(f"{NOT_UNDERSTOOD}|It returned no point of")  # the latter in format 2


class Tally(NamedTuple):
    """How often something happened to one solver, and where."""

    times: int
    problems: list[int]


def _by_solver(counts: np.ndarray) -> dict[int, Tally]:
    """From `counts[problem, solver, repeat]`, without the solvers that have none."""
    return {
        s: Tally(int(counts[:, s].sum()), np.flatnonzero(counts[:, s].any(axis=1)).tolist())
        for s in np.flatnonzero(counts.any(axis=(0, 2))).tolist()
    }


def unrepeatable_problems(outcomes: Outcomes) -> list[int]:
    return np.flatnonzero(outcomes.problems["unrepeatable"].to_numpy(bool)).tolist()


def judged_by_luck(outcomes: Outcomes) -> list[int]:
    """The problems with inexact values on which some run was stored without its answer."""
    unanswered = (outcomes.ran & ~outcomes.answered).any(axis=(1, 2))
    return np.flatnonzero(unanswered & outcomes.problems["inexact"].to_numpy(bool)).tolist()


def missing_solvers(outcomes: Outcomes) -> list[int]:
    return np.flatnonzero(~outcomes.ran.any(axis=(0, 2))).tolist()


def idle_solvers(outcomes: Outcomes) -> list[int]:
    return np.flatnonzero(outcomes.idle).tolist()


def skipped_runs(outcomes: Outcomes) -> dict[int, Tally]:
    """Of the solvers that are not missing altogether."""
    return _by_solver((outcomes.status == "skipped") & outcomes.ran.any(axis=(0, 2))[:, None])


def failed_runs(outcomes: Outcomes) -> dict[int, Tally]:
    return _by_solver(outcomes.failed)


def points_outside(outcomes: Outcomes) -> dict[int, Tally]:
    """With constraints, such a point is judged by its violation, like any other."""
    outside = np.nan_to_num(outcomes.column("outside"))
    return _by_solver(outside * ~outcomes.constrained[:, None, None])


def invalid_answers(outcomes: Outcomes) -> dict[int, Tally]:
    """The runs that saw valid values, and yet have none at their answer."""
    lost = outcomes.answered & np.isfinite(outcomes.f) & ~np.isfinite(outcomes.f_at_x)
    return _by_solver(lost & ~outcomes.infeasible("violation"))


def infeasible_answers(outcomes: Outcomes) -> dict[int, Tally]:
    return _by_solver(outcomes.infeasible("violation"))


def unread_answers(outcomes: Outcomes) -> dict[int, Tally]:
    """The runs that returned something in which no point could be found."""
    messages = outcomes.study.runs["message"].tolist()
    return _by_solver(outcomes.where([bool(_UNREAD.search(text)) for text in messages]))


def poor_answers(outcomes: Outcomes) -> dict[int, Tally]:
    """The runs that returned a worse point than their best, though its values were exact.

    This is mostly a slip, such as a point in the solver's own scaling.
    """
    with np.errstate(over="ignore", invalid="ignore"):
        allowed = USUAL * abs(outcomes.f0 - outcomes.f) + ROUNDING * abs(outcomes.f)
        poor = outcomes.f_at_x - outcomes.f > allowed
    # With constraints, a lower value may only have used more of the tolerance on them.
    return _by_solver(
        poor & (exact_among(outcomes.problems) & ~outcomes.constrained)[:, None, None]
    )
