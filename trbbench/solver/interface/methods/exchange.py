"""The exchange of points and values with the core, in the user's coordinates."""

import numpy as np

from ...kernels.linalg import Array
from ...powell.exits import Exit
from ...powell.failures import HUGE, usable
from ..problem.setup import Setup
from ..remembering.ledger import Ledger
from .variants import method_for, search


def _key(x: Array) -> bytes:
    return (x + 0.0).tobytes()  # the sum turns −0 into 0


class Exchange:
    """Holds the points that await a value. The core runs only when there are none left."""

    def __init__(self, setup: Setup, ledger: Ledger) -> None:
        self.space = space = setup.space
        xs, fs = ledger.arrays(space.x0.size, stop=ledger.restart)
        same_fixed = (xs[:, ~space.free] == space.x0[~space.free]).all(axis=1)
        xs, fs = xs[same_fixed], np.where(abs(fs) < HUGE, fs, np.nan)[same_fixed]
        if fs.size:
            # If the known points are an earlier run of this very problem, carry on with that run.
            self._begin(setup, xs, fs, given=0, choose_radius=False)
            self.advance()
            if not self._known:
                return
        choose_radius = setup.options.rho_beg is None or ledger.restart > ledger.given
        self._begin(setup, xs, fs, fs.size, choose_radius)

    def _begin(self, setup: Setup, xs: Array, fs: Array, given: int, choose_radius: bool) -> None:
        """The core is told of the first `given` known points."""
        method = method_for(setup)
        self.belief = method.belief
        known = self.space.to_solver(xs[:given]), fs[:given]
        self._core = search(method, setup.settings, *known, choose_radius)
        self._known: dict[bytes, list[float]] = {}  # answered from memory, each value once
        for x, f in zip(xs, fs, strict=True):
            self._known.setdefault(_key(x), []).append(float(f))
        self.waiting: dict[int, Array] = {}  # by place in the batch
        self.exit: Exit | None = None
        self.steps = 0  # `nit`: single points told or, with `batch=k`, rounds of up to k points
        self._round, self._in_round = setup.options.batch, 0
        self.turns: list[int] = []  # for each value told, when its point was asked for
        self._turn = 0
        self._batch: Array | None = None
        self._value: float | None = None

    def advance(self) -> None:
        """Run the core until it needs a value that is not known yet, or ends."""
        while not self.waiting and self.exit is None:
            try:
                u = self._core.send(self._value if self._batch is None else self._batch)
            except StopIteration as stop:
                self.exit = stop.value
                return
            self._turn += 1 if self._batch is None else self._batch.size
            if u.ndim == 1:
                self._batch, self.waiting = None, {0: self.space.to_user(u)}
            else:
                self._batch = np.empty(len(u))
                self.waiting = dict(enumerate(map(self.space.to_user, u)))
            if self._known:
                for place, x in list(self.waiting.items()):
                    if values := self._known.get(_key(x)):
                        self._fill(place, values.pop(0))
                        if not values:
                            del self._known[_key(x)]

    def place_of(self, x: Array) -> int | None:
        return next((k for k, asked in self.waiting.items() if (asked == x).all()), None)

    def answer(self, place: int, f: float) -> None:
        if self._round is None:
            self.steps += self._batch is None
        else:
            self._in_round += 1
            if self._in_round == self._round or len(self.waiting) == 1:
                self.steps, self._in_round = self.steps + 1, 0
        self.turns.append(self._turn + place)
        self._fill(place, usable(f))

    def points_within(self, steps: float) -> float:
        """How many of the waiting points can be told before `steps` exceeds this number."""
        if self._round is None:
            return len(self.waiting)
        return max(0, (steps - self.steps) * self._round - self._in_round)

    def retrace(self, ledger: Ledger) -> bool:
        """Feed the core the recorded values. False if it asks for other points than it did."""
        for x, f in zip(ledger.xs[ledger.restart :], ledger.fs[ledger.restart :], strict=False):
            self.advance()
            place = self.place_of(x)
            if place is None:
                return False
            self.answer(place, f)
        return True

    def _fill(self, place: int, f: float) -> None:
        if self._batch is None:
            self._value = f
        else:
            self._batch[place] = f
        del self.waiting[place]
