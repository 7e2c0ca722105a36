"""What a report holds, before any of it is drawn or written."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from trbbench.report.convergence import MOST_ON_PAGE, Convergence
from trbbench.report.drawing import Drawing
from trbbench.report.outcomes import Hits, Outcomes
from trbbench.report.plots import Sheet
from trbbench.report.table import Table


@dataclass(frozen=True)
class Section:
    anchor: str
    title: str
    text: str = ""
    sheets: Sequence[Sheet | Drawing] = ()
    tables: Sequence[Table] = ()
    folded: Sequence[Table] = ()  # shown on a click


@dataclass(frozen=True)
class Contents:
    kicker: str
    headline: str
    sentences: list[str]
    sections: list[Section]
    summary: Table
    convergence: list[Convergence]
    files: dict[str, bytes] = field(default_factory=dict)  # besides the sections' own
    lead: Table | None = None  # directly under the headline, on the page and on the terminal
    scope: Sequence[tuple[str, str]] = ()  # what was run, as terms and their texts
    convergence_files: Sequence[Drawing] = ()  # named on the page, which has small plots instead


def read_histories(
    outcomes: Outcomes, measures: Sequence[Hits], wanted: Collection[int] = ()
) -> list[Convergence]:
    """The one pass over the histories: fill in `measures`, and plot repeat 0 of the problems.

    Beyond those that the page has room for, only the problems in `wanted` are plotted.
    """
    plots: list[Convergence] = []
    for contest in outcomes.contests():
        for measure in measures:
            measure.record(contest)
        if contest.repeat == 0 and (len(plots) < MOST_ON_PAGE or contest.problem in wanted):
            plots.append(Convergence.of(contest))
    return plots
