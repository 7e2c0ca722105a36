"""The exchange of points and values with the core, in the user's coordinates."""

import numpy as np

from .exits import Exit
from .failures import HUGE, usable
from .kernels.linalg import Array
from .ledger import Ledger
from .setup import Setup
from .variants import search


class Exchange:
    """Holds the points that await a value. The core runs only when there are none left."""

    def __init__(self, setup: Setup, ledger: Ledger) -> None:
        self.space = space = setup.space
        xs, fs = ledger.arrays(space.x0.size, stop=ledger.restart)
        same_fixed = (xs[:, ~space.free] == space.x0[~space.free]).all(axis=1)
        xs, fs = xs[same_fixed], np.where(abs(fs) < HUGE, fs, np.nan)[same_fixed]
        self._known = {(x + 0.0).tobytes(): float(f) for x, f in zip(xs, fs, strict=True)}
        choose_radius = setup.options.rho_beg is None or ledger.restart > ledger.given
        self._core = search(setup, space.to_solver(xs), fs, choose_radius)
        self.waiting: dict[int, Array] = {}  # by place in the batch
        self.exit: Exit | None = None
        self.steps = 0  # values told for single points, as opposed to batches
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
            if u.ndim == 1:
                self._batch, self.waiting = None, {0: self.space.to_user(u)}
            else:
                self._batch = np.empty(len(u))
                self.waiting = dict(enumerate(map(self.space.to_user, u)))
            if self._known:
                for place, x in list(self.waiting.items()):
                    if (f := self._known.pop((x + 0.0).tobytes(), None)) is not None:
                        self._fill(place, f)

    def place_of(self, x: Array) -> int | None:
        return next((k for k, asked in self.waiting.items() if (asked == x).all()), None)

    def answer(self, place: int, f: float) -> None:
        self.steps += self._batch is None
        self._fill(place, usable(f))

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
