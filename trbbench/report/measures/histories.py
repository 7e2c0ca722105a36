"""The one pass over the stored histories, which feeds every measure that needs them."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from trbbench.report.measures.convergence import Convergence
from trbbench.report.measures.costs import Hits
from trbbench.report.measures.outcomes import Outcomes

MOST_ON_PAGE = 500


def read_histories(
    outcomes: Outcomes, measures: Sequence[Hits], wanted: Collection[int] = ()
) -> list[Convergence]:
    """Fill in `measures`, and plot repeat 0 of the problems.

    Beyond those that the page has room for, only the problems in `wanted` are plotted.
    """
    plots: list[Convergence] = []
    for contest in outcomes.contests():
        for measure in measures:
            measure.record(contest)
        if contest.repeat == 0 and (len(plots) < MOST_ON_PAGE or contest.problem in wanted):
            plots.append(Convergence.of(contest))
    return plots
