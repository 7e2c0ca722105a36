"""Share the evaluations out among the starts, and end those that are futile.

Each start is the whole local method. So a listed minimum has passed the same confirmation as the
answer of a single run; under random noise, the gain that is left there is estimated to be under the
noise. A start that was ended early is not listed. The best point is a success only once the start
that found it has confirmed it.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from ...powell.exits import Exit
from ...powell.first_set import Start
from ...powell.settings import Settings
from ..state import Belief, Stage, Task
from .attempt import Attempt
from .launching import Launcher, Local
from .standings import Standings

ABREAST = 2  # starts that plan for a batch: more would waste less, but each would end later


class Schedule:
    def __init__(
        self, settings: Settings, start: Start, belief: Belief, task: Task, local: Local
    ) -> None:
        self._belief, self._task = belief, task
        share = replace(task, batch=-(-task.batch // ABREAST))
        launcher = Launcher(settings, start, belief.noise.given, share, local)
        self._standings = Standings(launcher.region, launcher.first, belief)
        self._running = [launcher.first]
        self._further = launcher.further(lambda: self._standings.leader.answer)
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
        ending = standings.leader.ending
        assert ending is not None
        return Exit.UNCONFIRMED if ending is Exit.CONVERGED and not self._belief.settled else ending

    def _next_round(self) -> list[tuple[Attempt, int]]:
        """All that the first in line asks for, and from the others enough to fill the batch."""
        shares, room = [], None
        for attempt in self._in_line():
            if room is None:
                room = -(-len(attempt.waiting) // self._task.batch) * self._task.batch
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
        for attempt in self._further:
            self._standings.enter(attempt)
            self._running.append(attempt)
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
