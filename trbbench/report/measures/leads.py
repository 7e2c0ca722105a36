"""Which differences in a ranking are clear enough to be claimed.

One test decides every claim. Two solvers' difference is averaged on each problem, over its levels
and repeats. It is clear if a paired permutation test over the problems rejects chance, and its 95%
interval excludes 0. Repeats make each problem's figure surer, but add no problems: a deterministic
solver would repeat its luck.
"""

from __future__ import annotations

import math
from functools import cached_property, lru_cache

import numpy as np
import scipy  # which loads its slow `stats` only once a lead is close

from trbbench.report.measures.intervals import SAME, estimate_mean
from trbbench.report.measures.pairs import log_ratios, means_by
from trbbench.report.measures.ranking import Ranking

# Of one one-sided test. Either of two solvers may lead by either of two measures, so chance makes
# a leader in at most 4% of studies; more rivals make it rarer, as a leader must beat each.
RISK = 0.01
# The random signs that a test draws: enough for 50 to fall in its tail, within a limit of time.
IN_TAIL, MOST_DRAWS = 50, 200_000


def is_positive(differences: np.ndarray, risk: float) -> bool:
    """Whether these independent differences lie above 0 by more than chance."""
    mean = estimate_mean(differences)
    differences = np.sort(differences[abs(differences) > SAME])  # whatever the problems' order
    if len(differences) < fewest_problems(risk) or mean.value <= 0 or mean.low <= 0:
        return False
    # Hoeffding's inequality bounds the test's p, which spares the draws where a lead is wide.
    if math.exp(-(differences.sum() ** 2) / (2 * differences @ differences)) <= risk:
        return True
    return _p_value(tuple(differences), min(math.ceil(IN_TAIL / risk), MOST_DRAWS)) <= risk


@lru_cache(maxsize=1024)
def _p_value(differences: tuple[float, ...], draws: int) -> float:
    test = scipy.stats.permutation_test(
        [np.array(differences)],
        np.sum,
        permutation_type="samples",
        alternative="greater",
        n_resamples=draws,
        batch=1000,
        random_state=np.random.default_rng(0),
    )
    return float(test.pvalue)


def fewest_problems(risk: float) -> int:
    """With fewer, even a win on every problem could be chance."""
    return math.ceil(-math.log2(risk))


class Leads:
    """Solvers are positions in the ranking's `solvers`."""

    def __init__(self, ranking: Ranking, risk: float = RISK) -> None:
        self.ranking, self.risk = ranking, risk
        self.problems = len(set(ranking.units))  # that are independent
        self.needed = fewest_problems(risk)

    def _solved_gains(self, a: int, b: int) -> np.ndarray:
        ours, theirs = (np.isfinite(self.ranking.cost[:, :, s]).astype(float) for s in (a, b))
        return means_by(self.ranking.units, ours - theirs)

    def _evaluation_gains(self, a: int, b: int) -> np.ndarray:
        """On the runs that both solved."""
        cost = self.ranking.cost
        return means_by(self.ranking.units, log_ratios(cost[:, :, b], cost[:, :, a]))

    # Each claim must also show in the table's columns, which weigh the runs in other ways.

    def solves_more(self, a: int, b: int, risk: float | None = None) -> bool:
        shows = bool(self.ranking.share[a] > self.ranking.share[b])
        return shows and is_positive(self._solved_gains(a, b), risk or self.risk)

    def needs_fewer(self, a: int, b: int, risk: float | None = None) -> bool:
        denied = self.ranking.ratios[a]["ratio"] >= self.ranking.ratios[b]["ratio"]
        return not denied and is_positive(self._evaluation_gains(a, b), risk or self.risk)

    def is_ahead(self, a: int, b: int, risk: float | None = None) -> bool:
        """It solves more; or it needs fewer evaluations, and has not paid for that in misses."""
        ours, theirs = self.ranking.cost[:, :, a], self.ranking.cost[:, :, b]
        return self.solves_more(a, b, risk) or (
            bool(np.sum(ours < theirs) > np.sum(theirs < ours))
            and self.needs_fewer(a, b, risk)
            and not self.solves_more(b, a)
        )

    @cached_property
    def leaders(self) -> list[int]:
        """The fewest solvers of which each is ahead of all the rest; all, if there are no such."""
        first, *others = order = self.ranking.order
        starts = [first, *(s for s in others if self.is_ahead(s, first))]
        group = min(map(self._level_with, starts), key=len)
        return [s for s in order if s in group]

    def _level_with(self, solver: int) -> list[int]:
        """This solver, those that it is not ahead of, those that they are not ahead of, …"""
        group = [solver]
        for member in group:
            rest = (s for s in range(len(self.ranking.solvers)) if s not in group)
            group += [s for s in rest if not self.is_ahead(member, s)]
        return group

    @property
    def rest(self) -> list[int]:
        return [s for s in self.ranking.order if s not in self.leaders]

    @property
    def order(self) -> list[int]:
        """That of the table: the leaders come first."""
        return [*self.leaders, *self.rest]

    @property
    def behind_first(self) -> list[int]:
        """The other leaders that the first is ahead of. Any pair could have come out so."""
        risk = self.risk / math.comb(len(self.ranking.solvers), 2)
        return [s for s in self.leaders[1:] if self.is_ahead(self.leaders[0], s, risk)]

    @property
    def closest(self) -> int:
        """The first rival that the table's first row is not ahead of, or else its second row."""
        first, *rivals = self.order
        return next((s for s in rivals if not self.is_ahead(first, s)), rivals[0])

    def tally(self, a: int, b: int) -> list[int]:
        """The problems on which `a` solves more, solves less, needs fewer and needs more."""
        gains = self._solved_gains(a, b), self._evaluation_gains(a, b)
        return [int(np.sum(sign * gain > SAME)) for gain in gains for sign in (1, -1)]


def risks(levels: int) -> tuple[float, float]:
    """That of the headline, and that of each level. A sweep's levels share half of the risk."""
    return (RISK / 2, RISK / 2 / levels) if levels else (RISK, RISK)
