"""One start, in a form that can wait: what it asks for, and the best that it has been told."""

import math
from collections import deque
from typing import Any, NamedTuple

import numpy as np

from ...kernels.linalg import Array
from ...powell.exits import Exit
from ..state import Belief, Search, Stage, Task

LUCK = 4.0  # in noise levels: a single value may lie so far under the truth
GRACE = 60  # times n + 1: evaluations that are enough for a start on a smooth f
WINDOW = 2  # times n + 2: the evaluations over which a start's pace is measured


class Point(NamedTuple):
    x: Array
    f: float
    found: Any = None  # f, or its row


class Attempt:
    """It has a search and a belief of its own, so what it learns of f holds where it is."""

    def __init__(self, n: int, belief: Belief, task: Task) -> None:
        self.belief, self._task = belief, task
        self.best = Point(np.full(n, np.nan), math.inf)  # of the feasible points
        self.search: Search | None = None  # while the local method runs
        self.ending: Exit | None = None
        self.thorough = True  # whether it goes on when it cannot win
        self.spent = 0
        self.waiting = np.empty((0, n))
        self.tried: list[Point] = []  # under nonlinear constraints, whose tolerance comes later
        self._recent: deque[float] = deque(maxlen=WINDOW * (n + 2) + 1)

    def follow(self, stage: Stage[Exit]) -> "Attempt":
        self._stage = stage
        self._send(None)
        return self

    def tell(self, found: list[Any]) -> None:
        """What the first of the waiting points gave."""
        for x, each in zip(self.waiting, found, strict=False):
            self.note(x, each)
            if self.search is not None:
                self._recent.append(self.best.f)
        self.waiting, self.spent = self.waiting[len(found) :], self.spent + len(found)
        self._answers += found
        if not len(self.waiting):
            self._send(self._answers[0] if self._single else self._answers)

    def _send(self, answer: Any) -> None:
        self._answers: list[Any] = []
        try:
            request = self._stage.send(answer)
            self.waiting, self._single = np.array(request, ndmin=2), request.ndim == 1
        except StopIteration as stop:
            self.ending = stop.value

    def close(self) -> None:
        self._stage.close()
        self.search, self.waiting = None, self.waiting[:0]

    def note(self, x: Array, found: Any) -> None:
        point = Point(x, value_of(found), found)
        if self._task.constrained and point.f < math.inf:
            self.tried.append(point)
        if point.f < self.best.f and self.allows(point):
            self.best = point

    def allows(self, point: Point) -> bool:
        if not self._task.constrained:
            return True
        outputs, allowed = self._task.outputs, self.belief.allowed
        values = point.found[1 + outputs.residuals :]
        violations = np.maximum(outputs.lower - values, values - outputs.upper)
        return bool((violations <= (0.0 if allowed is None else allowed)).all())

    def review(self) -> None:
        """Choose the best point again, by the tolerance on the constraints as it is now."""
        if self._task.constrained:
            nothing = self.best._replace(f=math.inf)
            self.best = min(filter(self.allows, self.tried), key=lambda p: p.f, default=nothing)

    @property
    def answer(self) -> Point:
        belief = self.belief
        return self.best if belief.x is None else Point(belief.x, belief.f)

    @property
    def rank(self) -> float:
        """An estimate from many noisy values gives way only to a single one that is far lower."""
        if self.ending is None and not len(self.waiting):  # it was found futile
            return math.inf
        belief = self.belief
        return self.best.f if belief.x is None else belief.f - LUCK * belief.noise.level(belief.f)

    @property
    def is_averaging(self) -> bool:
        return self.belief.x is not None

    @property
    def is_confirmed(self) -> bool:
        vouched = self.belief.settled if self.ending is None else self.ending is Exit.CONVERGED
        return vouched and self.answer.f < math.inf

    @property
    def is_old(self) -> bool:
        return self.spent > GRACE * (self.best.x.size + 1)

    def pace(self) -> float:
        """What the local method has gained lately; inf until that can be told."""
        recent = self._recent
        return recent[0] - recent[-1] if len(recent) == recent.maxlen else math.inf


def value_of(found: Any) -> float:
    """f, and inf for a failure."""
    f = float(found if isinstance(found, float) else found[0])
    return math.inf if math.isnan(f) else f
