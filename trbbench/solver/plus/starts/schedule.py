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
from ..approach.approach import approach
from ..approach.first_set import begin
from ..state import Belief, Noise, Search, Stage, Task, relay
from .attempt import Attempt, Point
from .region import Region
from .scouts import SCOUTS, Scout, values_once
from .standings import Standings

Local = Callable[[Search], Stage[Exit]]
ABREAST = 2  # starts among which a batch is divided
COARSE = 30.0  # units so many times the region's scale would confirm a point too loosely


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
        old = sorted((a for a in awake if a.is_old), key=lambda each: each.spent)
        young = sorted((a for a in awake if not a.is_old), key=lambda each: each is not leader)
        if self._credit > 0:
            yield from old
            old = []
        yield from young
        for attempt in self._further:  # noqa: UP028 (that would close it with this generator)
            yield attempt
        yield from old

    def _tell(self, attempt: Attempt, found: list[Any]) -> None:
        self._credit += -len(found) if attempt.is_old else len(found)
        if isinstance(self._task.starts, str) and attempt.is_old:
            attempt.thorough = False
        attempt.tell(found)
        self._standings.update(attempt)

    def _end_the_futile(self, told: list[Attempt]) -> None:
        standings = self._standings
        for attempt in told:
            if not len(attempt.waiting) or standings.is_futile(attempt):
                standings.note_end(attempt)
                attempt.close()
                self._running.remove(attempt)

    def _further_starts(self) -> Iterator[Attempt]:
        starts = self._task.starts
        if isinstance(starts, np.ndarray):
            for x in starts:
                attempt = self._new()
                search = self._search(Point(x, math.inf), attempt.belief)
                yield self._launch(attempt, self._descend(attempt, search))
            return
        scouted: dict[Scout, list[Attempt]] = {scout: [] for scout in SCOUTS}
        for _ in count() if isinstance(starts, str) else range(starts - 1):
            attempt = self._new()
            best = self._standings.leader.answer
            # A scout sees only f, and so cannot follow a nonlinear constraint.
            if isinstance(starts, str) and best.f < math.inf and not self._task.constrained:
                scout = min(scouted, key=lambda each: sum(a.spent + 1 for a in scouted[each]))
                scouted[scout].append(attempt)
                yield self._launch(attempt, self._scouted(attempt, scout, best))
            else:
                yield self._launch(attempt, self._start_anywhere(attempt))

    def _new(self) -> Attempt:
        return Attempt(self._n, Belief(Noise(self._noise)), self._task)

    def _launch(self, attempt: Attempt, stage: Stage[Exit]) -> Attempt:
        attempt.follow(stage)
        self._standings.enter(attempt)
        self._running.append(attempt)
        return attempt

    def _scouted(self, attempt: Attempt, scout: Scout, best: Point) -> Stage[Exit]:
        attempt.thorough = False
        unit = yield from relay(scout(self._region, best.x, best.f), values_once())
        if attempt.best.f == math.inf:
            return (yield from self._start_anywhere(attempt))
        return (yield from self._start_at(attempt, attempt.best, unit))

    def _start_anywhere(self, attempt: Attempt) -> Stage[Exit]:
        return self._start_at(attempt, Point(self._region.draw(), math.inf), self._region.unit)

    def _start_at(self, attempt: Attempt, point: Point, unit: Array) -> Stage[Exit]:
        """Tolerances follow the units, so those of a loose box serve only to get nearer."""
        coarse = (unit > COARSE * self._region.scale).any()
        while coarse:
            search = self._search(point, Belief(Noise(self._noise)), unit)
            if not (yield from relay(approach(search), search.history.evaluate)):
                return Exit.NO_FINITE_VALUE
            if search.gauge.has_run_away():
                return Exit.UNBOUNDED
            x, finer = search.at.x, np.minimum(unit, self._region.scale_at(search.at.x))
            point, coarse, unit = Point(x, math.inf), (unit > COARSE * finer).any(), finer
        return (yield from self._descend(attempt, self._search(point, attempt.belief, unit)))

    def _search(self, point: Point, belief: Belief, unit: Array | None = None) -> Search:
        """Without a `unit`, as a single run from there would begin."""
        settings, paid = self._settings, int(point.f < math.inf)
        known = point.x[None][:paid], np.array([point.f][:paid])
        start = Start(point.x, point.f, settings.rho_beg, settings.npt, *known)
        task = replace(self._task, known_rows=[point.found][:paid])
        search = begin(settings, start, belief, task)
        if unit is not None:
            search.at.unit = unit.copy()
        return search

    def _descend(self, attempt: Attempt, search: Search) -> Stage[Exit]:
        attempt.search = search
        return self._local(search)
