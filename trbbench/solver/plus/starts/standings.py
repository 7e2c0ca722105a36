"""Which start leads, which cannot, and the minima that the caller is told of."""

import math

import numpy as np

from ..state import Belief, Search
from ..state.search import CLEARLY
from .attempt import Attempt
from .region import Region

NEAR = 1e-2  # of the region's scale: points so close are taken to lie in one dip
FLAT = 0.5  # likewise, if f is flat between them
TIE = 1e-9  # of what a start has gained: values so close are equal
HOPE = 3.0  # times its latest gain: the most that a start is expected to gain yet


class Standings:
    """The leader is the start that has seen the best point."""

    def __init__(self, region: Region, first: Attempt, belief: Belief) -> None:
        self.leader, self._region, self._belief = first, region, belief
        self._attempts = [first]
        self._minima: list[Attempt] = []
        self._plateaus: set[Attempt] = set()  # f never changed there, as where it is a penalty
        self._ended: list[Attempt] = []  # those that another start need not follow
        self._ends = np.empty((0, region.n))
        self._cleared: dict[Attempt, int] = {}  # how many of its points do not undercut the leader

    def enter(self, attempt: Attempt) -> None:
        self._attempts.append(attempt)

    def update(self, attempt: Attempt) -> None:
        listed = attempt in self._minima
        if attempt.ending is not None or (attempt.is_confirmed and not listed):
            attempt.review()
        if attempt.is_averaging and attempt.ending is None and not listed and self._twins(attempt):
            attempt.close()  # the other has more samples there
            self._elect()
            return
        if attempt is self.leader or attempt.rank < self.leader.rank:
            self._elect()
        if attempt.is_confirmed and not listed:
            self._list(attempt)
        elif listed and not attempt.is_confirmed:
            self._minima.remove(attempt)
        if listed or attempt.is_confirmed:
            self._tell_minima()

    def _elect(self) -> None:
        leader = min([self.leader, *self._attempts], key=lambda each: each.rank)
        if leader is not self.leader:
            self.leader, self._cleared = leader, {}
            self._tell_minima()

    def _tell_minima(self) -> None:
        self._minima.sort(key=lambda each: (each is not self.leader, each.answer.f))
        shown = (a for a in self._minima if a is self.leader or a not in self._plateaus)
        self._belief.minima = [each.answer[:2] for each in shown]

    def _list(self, attempt: Attempt) -> None:
        twins = self._twins(attempt)
        if attempt.search is not None and not attempt.search.gauge.span() > 0.0:
            self._plateaus.add(attempt)
        if attempt is self.leader or not (twins or attempt in self._plateaus):
            self._minima = [*(each for each in self._minima if each not in twins), attempt]

    def _twins(self, attempt: Attempt) -> list[Attempt]:
        assert attempt.search is not None
        return [each for each in self._minima if self._is_same(attempt, attempt.search, each)]

    def _is_same(self, attempt: Attempt, search: Search, other: Attempt) -> bool:
        x, at = attempt.answer.x, search.at
        distance, step = self._region.distance(x, other.answer.x), (other.answer.x - x) / at.unit
        rise = math.inf if at.hessian is None else 0.5 * abs(step @ at.hessian @ step)
        return bool(distance < NEAR or (distance < FLAT and rise < _tie(search)))

    def is_futile(self, attempt: Attempt) -> bool:
        """Whether it has come near to where a lower start ended, or is too slow to take the lead.

        A second visit to a dip that was left unconfirmed shows that there are few, so it goes on.
        """
        if attempt is self.leader or attempt.search is None or attempt.is_confirmed:
            return False
        x, f = attempt.search.at.x, attempt.search.at.f
        near = np.flatnonzero(self._region.distance(x, self._ends) < NEAR)
        for other in (self._ended[k] for k in near):
            if other.ending is not None and other.answer.f <= f:
                return True
            attempt.thorough = True
        gap = attempt.answer.f - self.leader.answer.f
        return not attempt.thorough and gap > HOPE * attempt.pace() + _tie(attempt.search)

    def note_end(self, attempt: Attempt) -> None:
        if attempt.answer.f < math.inf:
            self._ended.append(attempt)
            self._ends = np.vstack([self._ends, attempt.answer.x])

    def publish(self) -> None:
        """The caller is told what the leader believes."""
        belief, own = self._belief, self.leader.belief
        belief.noise, belief.x, belief.f, belief.allowed = own.noise, own.x, own.f, own.allowed
        belief.jacobian, belief.jacobian_error = own.jacobian, own.jacobian_error
        belief.settled = self.leader.is_confirmed and not self._is_undercut()

    def _is_undercut(self) -> bool:
        """Whether the leader's tolerance on the constraints admits a lower point elsewhere."""
        leader = self.leader
        if leader.belief.allowed is None or leader.belief.x is not None:
            return False
        for other in self._attempts:
            for point in other.tried[self._cleared.get(other, 0) :]:
                lower = point.f < leader.best.f and leader.allows(point)
                if lower and self._region.distance(leader.best.x, point.x) >= NEAR:
                    return True
            self._cleared[other] = len(other.tried)
        return False


def _tie(search: Search) -> float:
    return max(CLEARLY * search.gauge.negligible(), TIE * search.gauge.span())
