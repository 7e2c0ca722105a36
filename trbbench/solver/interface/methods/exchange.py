"""The exchange of points and values with the core, in the user's coordinates."""

import math
from typing import Any

import numpy as np

from ...kernels.linalg import Array
from ...powell.exits import Exit
from ...powell.failures import HUGE
from ..problem.setup import Setup
from ..remembering.ledger import Ledger
from .memory import Memory, SinglePrecision, to_single
from .variants import method_for, search


class Exchange:
    """Holds the points that await a value. The core runs only when there are none left."""

    def __init__(self, setup: Setup, ledger: Ledger) -> None:
        self.space, self._ledger = setup.space, ledger
        known: list[int] = []
        if ledger.restart:
            reached = self.space.reaches(ledger.points(range(ledger.restart), self.space.x0.size))
            known = np.flatnonzero(reached).tolist()
        if known:
            # If the known points are an earlier run of this very problem, carry on with that run.
            self._begin(setup, Memory(ledger, known, lasting=False), [], choose_radius=False)
            self.advance()
            if not self._memory.entries:
                return
        paid_by_this_run = ledger.restart > ledger.given  # so none of them may be repeated
        choose_radius = setup.options.rho_beg is None or paid_by_this_run
        given = [k for k in known if ledger.succeeded(k)]
        self._begin(setup, Memory(ledger, known, paid_by_this_run), given, choose_radius)

    def _begin(self, setup: Setup, memory: Memory, given: list[int], choose_radius: bool) -> None:
        """The core is told of the `given` entries of the ledger."""
        ledger, space = self._ledger, self.space
        self._method = method = method_for(setup, ledger.select(given) if ledger.layout else ())
        self.belief = method.belief
        self._layout = ledger.layout if method.takes_rows else None
        known_x = space.to_solver(ledger.points(given, space.x0.size))
        known_f = np.array([ledger.fs[k] for k in given])
        self._core = search(method, setup.settings, known_x, known_f, choose_radius)
        self._memory = memory
        self._single: SinglePrecision | None = None
        self.waiting: dict[int, Array] = {}  # by place in the batch
        self.exit: Exit | None = None
        self.steps = 0  # `nit`: single points told or, with `batch=k`, rounds of up to k points
        self._round, self._in_round = setup.options.batch, 0
        self.turns: list[int] = []  # for each value told, when its point was asked for
        self._turn = 0
        self._batch: Any = None  # an array of values, or a list of rows
        self._value: Any = None

    def advance(self) -> None:
        """Run the core until it needs a value that is not known yet, or ends."""
        space = self.space
        while not self.waiting and self.exit is None:
            if self._layout is not None:
                self._method.learn_sizes(self._layout)
            try:
                u = self._core.send(self._value if self._batch is None else self._batch)
            except StopIteration as stop:
                self.exit = stop.value
                return
            self._turn += 1 if self._batch is None else len(self._batch)
            if u.ndim == 1:
                self._batch, self.waiting = None, {0: space.to_user(u)}
            else:
                self._batch = np.empty(len(u)) if self._layout is None else [math.nan] * len(u)
                self.waiting = dict(enumerate(map(space.to_user, u)))
            if self._memory.entries or self._single or space.polytope:
                self._answer_unasked(np.atleast_2d(u))

    def _answer_unasked(self, us: Array) -> None:
        """Settle the points that need no evaluation, or may not have one."""
        random = self.belief.noise.random
        for place, x in list(self.waiting.items()):
            if self.space.strays(us[place]):
                self._fill(place, None)
                continue
            k = self._memory.recall(x, random)
            if k is None and self._single is not None:
                self.waiting[place] = self._single.round(x)
                k = self._single.recall(self.waiting[place])
            if k is not None:
                self._fill(place, k)

    def place_of(self, x: Array) -> int | None:
        return next((k for k, asked in self.waiting.items() if (asked == x).all()), None)

    def place_of_single(self, x: Array) -> int | None:
        """The place of a point that x is in single precision."""
        return next((k for k, asked in self.waiting.items() if (to_single(asked) == x).all()), None)

    def answer(self, place: int, k: int) -> None:
        """Give a waiting point the value of the ledger's k-th entry."""
        if self._round is None:
            self.steps += self._batch is None
        else:
            self._in_round += 1
            if self._in_round == self._round or len(self.waiting) == 1:
                self.steps, self._in_round = self.steps + 1, 0
        self.turns.append(self._turn + place)
        if self._single is not None:
            self._single.note(self._ledger.xs[k], k)
        self._fill(place, k)

    def use_single_precision(self, count: int) -> None:
        """The caller has rounded a point, after so many entries of the ledger."""
        if self._single is None:
            self._single = SinglePrecision(self._ledger, count, self.space.lower, self.space.upper)

    def points_within(self, steps: float) -> float:
        """How many of the waiting points can be told before `steps` exceeds this number."""
        if self._round is None:
            return len(self.waiting)
        return min(len(self.waiting), max(0, (steps - self.steps) * self._round - self._in_round))

    def is_settled(self) -> bool:
        """The method cannot vouch for a point of a batch whose values it has not been sent yet."""
        belief, ledger = self.belief, self._ledger
        unsent = 0 if self._batch is None else len(self._batch) - len(self.waiting)
        if belief.settled and belief.x is None:
            return ledger.winner(belief.allowed) < len(ledger.fs) - unsent
        return belief.settled

    def retrace(self) -> bool:
        """Feed the core the recorded values. False if it asks for other points than it did."""
        ledger = self._ledger
        for k in range(ledger.restart, len(ledger.fs)):
            self.advance()
            if (place := self.place_of(ledger.xs[k])) is None:
                if (place := self.place_of_single(ledger.xs[k])) is None:
                    return False
                self.use_single_precision(k)
            self.answer(place, k)
        return True

    def close(self) -> None:
        """Free the core's memory. Its belief stays."""
        self._core.close()

    def _fill(self, place: int, k: int | None) -> None:
        """A failure of any kind reaches the core as NaN."""
        ledger = self._ledger
        value: Any = math.nan if k is None else ledger.fs[k]
        if k is None or not -HUGE < value < HUGE:
            value = math.nan
        elif ledger.layout is not None:
            row = ledger.rows[k]
            value = math.nan if row is None else value if self._layout is None else row
        if self._batch is None:
            self._value = value
        else:
            self._batch[place] = value
        del self.waiting[place]
