"""Begin the starts: x0, then those that the caller gave, or else those of our own choice."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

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

Local = Callable[[Search], Stage[Exit]]
NEARBY = 0.25  # of the region's unit: an unscouted start should find the minimum that it is near
COARSE = 30.0  # units so many times the region's scale would confirm a point too loosely


class Launcher:
    """`local` is the whole local method, and `noise` the level that the caller gave."""

    def __init__(
        self, settings: Settings, start: Start, noise: float | None, task: Task, local: Local
    ) -> None:
        self._settings, self._noise, self._task, self._local = settings, noise, task, local
        self.first = first = self._new()
        search = begin(settings, start, first.belief, task)
        self.region = Region(search.at)
        if isinstance(task.starts, str) and settings.own_units and not len(start.known_x):
            search.at.unit = self.region.scale.copy()
        known = task.known_rows if task.has_rows else start.known_f
        for x, found in zip(start.known_x, known, strict=True):
            if search.at.contains(x):
                first.note(x, found)
        first.follow(self._descend(first, search))

    def further(self, best: Callable[[], Point]) -> Iterator[Attempt]:
        starts = self._task.starts
        if isinstance(starts, str):
            yield from self._endless(best)
        elif isinstance(starts, int):
            for _ in range(starts - 1):
                attempt = self._new()
                yield attempt.follow(self._from_anywhere(attempt))
        else:
            for x in starts:
                attempt = self._new()
                search = self._search(Point(x, math.inf), attempt.belief)
                yield attempt.follow(self._descend(attempt, search))

    def _endless(self, best: Callable[[], Point]) -> Iterator[Attempt]:
        """The scout that has cost least goes next. It cannot follow a nonlinear constraint."""
        scouted: dict[Scout, list[Attempt]] = {scout: [] for scout in SCOUTS}
        while True:
            attempt = self._new()
            if best().f == math.inf or self._task.constrained:
                yield attempt.follow(self._from_anywhere(attempt))
            else:
                scout = min(scouted, key=lambda each: sum(a.spent + 1 for a in scouted[each]))
                scouted[scout].append(attempt)
                yield attempt.follow(self._after_scouting(attempt, scout, best()))

    def _new(self) -> Attempt:
        return Attempt(self._settings.start.size, Belief(Noise(self._noise)), self._task)

    def _after_scouting(self, attempt: Attempt, scout: Scout, best: Point) -> Stage[Exit]:
        attempt.thorough = False
        unit = yield from relay(scout(self.region, *best[:2], self._task.batch), values_once())
        if attempt.best.f == math.inf:
            return (yield from self._from_anywhere(attempt))
        return (yield from self._from(attempt, attempt.best, unit))

    def _from_anywhere(self, attempt: Attempt) -> Stage[Exit]:
        return self._from(attempt, Point(self.region.draw(), math.inf), NEARBY * self.region.unit)

    def _from(self, attempt: Attempt, point: Point, unit: Array) -> Stage[Exit]:
        """Tolerances follow the units, so those of a loose box serve only to get nearer."""
        coarse = (unit > COARSE * self.region.scale).any()
        while coarse:
            search = self._search(point, Belief(Noise(self._noise)), unit)
            if not (yield from relay(approach(search), search.history.evaluate)):
                return Exit.NO_FINITE_VALUE
            if search.gauge.has_run_away():
                return Exit.UNBOUNDED
            x, finer = search.at.x, np.minimum(unit, self.region.scale_at(search.at.x))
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
