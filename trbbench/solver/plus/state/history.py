"""Every value passes here on its way to the stages, and is noted or turned into a failure."""

import math
from collections import deque
from collections.abc import Callable
from itertools import islice
from operator import itemgetter
from typing import Any

import numpy as np

from ...kernels.linalg import Array
from ...kernels.short import largest
from .digits import Digits, RowDigits
from .stage import Stage

# Objectives often return a large constant where they fail. Fitted, it would swamp a model.
LEAST_PENALTY = 1e8
JUMP = 1e6  # over every recent value
APART = 1e-4  # relative: nearer points of a smooth f may tie by rounding alone
MOST_POINTS, MOST_NUMBERS = 10_000, 4_000_000  # to remember: the caller has the whole history


class History:
    """The latest points that have a value, and the lowest. A point's number never changes."""

    def __init__(self, n: int, digits: Digits | RowDigits | None, batch: int) -> None:
        self.lowest: tuple[Array, float] = np.empty(0), math.inf
        self._standing = self.lowest  # as it was before the present request
        self.rounds = 0  # of evaluations, each as many as the batch
        self.ceiling = math.inf  # values above it lie beyond a jump, and count as failures
        self.rugged = False  # f has shown a kink or a jump somewhere
        self.has_ties = False  # a point far from the lowest has had the very same value
        self.value_of: Callable[[Array], Any] = itemgetter(0)  # what the stages see of a row
        self.window = self._window(n, 0)
        self._n, self._digits, self._batch, self._count = n, digits, batch, 0
        self._pairs: deque[tuple[Array, float]] = deque()
        self._rows: dict[bytes, Array] = {}
        self._recent: deque[float] = deque(maxlen=3 * n + 5)  # outlasts a survey's first batch

    def __len__(self) -> int:
        return self._count

    def since(self, number: int) -> tuple[Array, Array]:
        """The points from that number on, as far as they are remembered, and their values."""
        pairs = list(self._pairs)[max(number - self._count + len(self._pairs), 0) :]
        xs = np.array([x for x, _ in pairs]).reshape(-1, self._n)
        return xs, np.array([f for _, f in pairs])

    def row(self, x: Array) -> Array | None:
        """All that the evaluation at x gave, if that was a row."""
        return self._rows.get(x.tobytes())

    def outputs(self, x: Array, f: float) -> Array | None:
        """The same, where f alone counts as a row."""
        return self.row(x) if self._rows else None if math.isnan(f) else np.array([f])

    def revalue(self, value_of: Callable[[Array], Any]) -> None:
        """From now on, and for the points remembered, the stages see this of a row."""
        self.value_of = value_of
        rows = ((x, f, self.row(x)) for x, f in self._pairs)
        self._pairs = deque((x, f if row is None else float(value_of(row))) for x, f, row in rows)
        self.lowest = min(self._pairs, key=itemgetter(1))

    def evaluate(self, x: Array) -> Stage[Any]:
        """A step that has overflowed is a failure, and is not put to the objective."""
        self._standing = self.lowest
        if x.ndim == 1:
            self.rounds += 1
            return self.note(x, (yield x)) if largest(x) < math.inf else math.nan
        self.rounds += -(-len(x) // self._batch)
        places, f = np.isfinite(x).all(axis=1).nonzero()[0], np.full(len(x), np.nan)
        if places.size:
            x = x[places]  # a copy, as a stage may go on to change its own rows
            found = yield x
            firsts = [y if isinstance(y, float) else y[0] for y in found]
            for k in np.argsort(firsts).tolist():  # the least first: a penalty at x0 is seen as one
                f[places[k]] = self.note(x[k], found[k])
        return f

    def note(self, x: Array, found: float | Array) -> float:
        row, f = (None, float(found)) if isinstance(found, float) else (found, float(found[0]))
        recent = self._recent
        penalty = f >= LEAST_PENALTY and recent and f > JUMP * recent[-1] and f > JUMP * max(recent)
        if penalty or not f <= self.ceiling:
            return math.nan
        if f == self._standing[1] and not self.has_ties:
            self._note_tie(x, self._standing[0])
        recent.append(abs(f))
        if self._digits and not self._digits.exact:
            self._digits.see(found)
        if row is not None:
            f = float(self.value_of(row))
            self._keep(x, row)
        self._count += 1
        self._pairs.append((x, f))
        if len(self._pairs) > self.window:
            self._pairs.popleft()
        if f < self.lowest[1]:
            self.lowest = x, f
        return f

    def _note_tie(self, x: Array, y: Array) -> None:
        sizes = abs(np.array([x, *(early for early, _ in islice(self._pairs, self._n + 1))]))
        self.has_ties |= bool((abs(x - y) > APART * sizes.max(axis=0)).any())

    def _keep(self, x: Array, row: Array) -> None:
        if not self._rows:
            self.window = self._window(self._n, row.size)
        self._rows[x.tobytes()] = row
        if len(self._rows) > self.window + 1:
            lowest = self.lowest[0].tobytes()
            del self._rows[next(key for key in self._rows if key != lowest)]

    @staticmethod
    def _window(n: int, outputs: int) -> int:
        """It always holds the three points on each direction that a Jacobian takes."""
        return max(min(MOST_POINTS, MOST_NUMBERS // (n + outputs)), 3 * n + 10)
