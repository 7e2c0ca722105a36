"""Which differences in a ranking are clear enough to be claimed."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import bdtr

from trbbench.report.measures.intervals import LEVEL, estimate_sum
from trbbench.report.measures.ranking import Ranking


def is_ahead(ours: np.ndarray, theirs: np.ndarray) -> bool:
    """Whether one solver's successes, as [problem, repeat], clearly outnumber another's.

    It must be ahead on two thirds of the problems, or on enough for a sign test. With several
    repeats, the 95% interval of its lead over the repeats must lie above 0 too.
    """
    lead = ours - theirs
    by_problem = lead.sum(axis=1)
    won, lost = int(np.sum(by_problem > 0)), int(np.sum(by_problem < 0))
    widespread = 3 * won >= 2 * len(lead) or (
        won > lost and 2 * bdtr(lost, won + lost, 0.5) < 1 - LEVEL
    )
    return widespread and (lead.shape[1] == 1 or estimate_sum(lead, one_run=False).low > 0)


def _leader(successes: np.ndarray) -> int | None:
    """The solver that is ahead of each other one, in `successes[problem, solver, repeat]`."""
    first = int(successes.sum(axis=(0, 2)).argmax())
    rivals = (s for s in range(successes.shape[1]) if s != first)
    return first if all(is_ahead(successes[:, first], successes[:, s]) for s in rivals) else None


def _outruns(cost: np.ndarray, solver: int) -> bool:
    """Whether its wins come from speed, and not only from runs that its rivals missed."""
    ours = cost[:, [solver]]
    both = np.isfinite(ours) & np.isfinite(cost)
    won, lost = ((both & faster).sum(axis=(0, 2)) for faster in (ours < cost, ours > cost))
    return bool(won.any() and (won >= lost).all())


@dataclass(frozen=True)
class Leads:
    """Solvers are positions in the ranking's `solvers`, of which there are at least two."""

    surest: int | None  # clearly reaches the goal most often
    fastest: int | None  # clearly needs the fewest evaluations most often
    surer_than_fastest: list[int]
    tied: list[int]  # need the fewest equally often, and no solver reaches the goal more often
    behind: list[int]  # clearly reach the goal less often than the first of the ranking

    @classmethod
    def of(cls, ranking: Ranking) -> Leads:
        hit, order = ranking.tally(np.isfinite(ranking.cost)), ranking.order
        fastest = _leader(ranking.tally(ranking.wins))
        if fastest is not None and not _outruns(ranking.cost, fastest):
            fastest = None
        surer = [s for s in order if fastest is not None and is_ahead(hit[:, s], hit[:, fastest])]
        tied = np.flatnonzero(ranking.fastest == ranking.fastest.max()).tolist()
        if len(tied) < 2 or (ranking.share[tied] < ranking.share.max()).any():
            tied = []  # naming them would praise a loser
        behind = [s for s in order[1:] if is_ahead(hit[:, order[0]], hit[:, s])]
        return cls(_leader(hit), fastest, surer, tied, behind)
