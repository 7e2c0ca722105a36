"""Many starts: choose them, share the evaluations out among them, and end those that are futile.

Each start is the whole local method. So a listed minimum has passed the same confirmation as the
answer of a single run, and the best point is a success only once its start has confirmed it.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import count, islice
from typing import Any

import numpy as np

from ...kernels.linalg import Array
from ...powell.exits import Exit
from ...powell.first_set import Start
from ...powell.settings import Settings
from ..approach.first_set import begin
from ..state import Belief, Noise, Search, Stage, Task, relay
from .attempt import Attempt, Point, value_of
from .region import Region
from .scouts import SCOUTS, Scout
from .standings import Standings

Local = Callable[[Search], Stage[Exit]]
GRACE = 40  # times n + 1: the starts that have cost more share half of the evaluations
ABREAST = 2  # starts among which a batch is divided
NEWS = 1e-3


class Schedule:
    def __init__(
        self, settings: Settings, start: Start, belief: Belief, task: Task, local: Local
    ) -> None:
        self._settings, self._local, self._batch = settings, local, task.batch
        self._task = replace(task, batch=-(-task.batch // ABREAST))
        self._noise, self._n = belief.noise.given, start.centre.size
        first = self._new()
        search = begin(settings, start, first.belief, self._task)
        self._region = Region(search.at)
        if isinstance(task.starts, str) and settings.own_units and not len(start.known_x):
            search.at.unit = self._region.scale.copy()
        known = task.known_rows if task.has_rows else start.known_f
        for x, found in zip(start.known_x, known, strict=True):
            if search.at.contains(x):
                first.note(x, found)
        self._standings = Standings(self._region, first, belief)
        self._running: list[Attempt] = []
        self._launch(first, self._descend(first, search))
        self._further = self._further_starts()
        self._idle = dict.fromkeys(SCOUTS, 0)  # the cost of each since it last took the lead
        self._credit = 0  # the evaluations of young starts, less those of old ones

    def run(self) -> Stage[Exit]:
        standings = self._standings
        standings.publish()
        while shares := self._next_round():
            points = np.vstack([attempt.waiting[:share] for attempt, share in shares])
            found = iter((yield points) if len(points) > 1 else [(yield points[0])])
            with np.errstate(all="ignore"):
                for attempt, share in shares:
                    self._tell(attempt, list(islice(found, share)))
                    if attempt.ending is Exit.UNBOUNDED:
                        return Exit.UNBOUNDED
                self._end_the_futile([attempt for attempt, _ in shares])
                standings.publish()
        assert standings.leader.ending is not None
        return standings.leader.ending

    def _next_round(self) -> list[tuple[Attempt, int]]:
        """All that the first in line asks for, and from the others enough to fill the batch."""
        shares, room = [], None
        for attempt in self._in_line():
            if room is None:
                room = -(-len(attempt.waiting) // self._batch) * self._batch
            shares.append((attempt, share := min(room, len(attempt.waiting))))
            if not (room := room - share):
                break
        return shares

    def _in_line(self) -> Iterator[Attempt]:
        """One start after another. But one that goes on and on must let new ones have a turn."""
        leader = self._standings.leader
        # Averaging never ends, so a start that has settled rests unless it leads.
        awake = [a for a in self._running if a is leader or not (a.is_averaging and a.is_confirmed)]
        old = sorted(filter(self._is_old, awake), key=lambda each: each.spent)
        young = sorted((a for a in awake if a not in old), key=lambda each: each is not leader)
        if self._credit > 0:
            yield from old
            old = []
        yield from young
        for attempt in self._further:  # noqa: UP028 (that would close it with this generator)
            yield attempt
        yield from old

    def _is_old(self, attempt: Attempt) -> bool:
        return attempt.spent > GRACE * (self._n + 1)

    def _tell(self, attempt: Attempt, found: list[Any]) -> None:
        standings, record = self._standings, self._standings.leader.rank
        self._credit += -len(found) if self._is_old(attempt) else len(found)
        led = attempt is standings.leader
        attempt.tell(found)
        standings.update(attempt)
        if attempt.scout is not None:
            self._idle[attempt.scout] += len(found)
            if (
                attempt is standings.leader
                and not led
                and attempt.rank < record - NEWS * abs(record)
            ):
                self._idle[attempt.scout] = 0

    def _end_the_futile(self, told: list[Attempt]) -> None:
        standings = self._standings
        for attempt in told:
            if not len(attempt.waiting) or standings.is_futile(attempt):
                standings.note_end(attempt)
                attempt.close()
                self._running.remove(attempt)

    def _further_starts(self) -> Iterator[Attempt]:
        starts, region = self._task.starts, self._region
        if isinstance(starts, np.ndarray):
            for x in starts:
                attempt = self._new()
                yield self._launch(attempt, self._start_at(attempt, Point(x, math.inf), None))
            return
        for _ in count() if isinstance(starts, str) else range(starts - 1):
            best = self._standings.leader.answer
            # A scout sees only f, and so cannot follow a nonlinear constraint.
            if isinstance(starts, str) and best.f < math.inf and not self._task.constrained:
                attempt = self._new(scout := min(self._idle, key=self._idle.__getitem__))
                yield self._launch(attempt, self._scouted(attempt, scout, best))
            else:
                attempt, start = self._new(), Point(region.draw(), math.inf)
                yield self._launch(attempt, self._start_at(attempt, start, region.unit))

    def _new(self, scout: Scout | None = None) -> Attempt:
        return Attempt(self._n, Belief(Noise(self._noise)), self._task, scout)

    def _launch(self, attempt: Attempt, stage: Stage[Exit]) -> Attempt:
        attempt.follow(stage)
        self._standings.enter(attempt)
        self._running.append(attempt)
        return attempt

    def _scouted(self, attempt: Attempt, scout: Scout, best: Point) -> Stage[Exit]:
        unit = yield from relay(scout(self._region, best.x, best.f), _values)
        if attempt.best.f == math.inf:
            return Exit.NO_FINITE_VALUE
        return (yield from self._start_at(attempt, attempt.best, unit))

    def _start_at(self, attempt: Attempt, point: Point, unit: Array | None) -> Stage[Exit]:
        """Without a `unit`, as a single run from there would."""
        settings, paid = self._settings, int(point.f < math.inf)
        known = point.x[None][:paid], np.array([point.f][:paid])
        start = Start(point.x, point.f, settings.rho_beg, settings.npt, *known)
        task = replace(self._task, known_rows=[point.found][:paid])
        search = begin(settings, start, attempt.belief, task)
        if unit is not None:
            search.at.unit = unit.copy()
        return self._descend(attempt, search)

    def _descend(self, attempt: Attempt, search: Search) -> Stage[Exit]:
        attempt.search = search
        return self._local(search)


def _values(request: Array) -> Stage[Any]:
    found = yield request
    return value_of(found) if request.ndim == 1 else np.array([value_of(each) for each in found])
