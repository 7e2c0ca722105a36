"""The record of evaluations."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from ...kernels.linalg import Array
from ...powell.failures import HUGE
from ..problem.outputs import Layout
from .rows import Rows, Selection

BLOCK = 1024  # points that are copied at a time
# Points are packed into arrays of so many numbers. The system takes back an array this large when
# it is freed, so the result's history can grow as the ledger's shrinks.
PACKED = 2**22


class Ledger:
    """Every (x, f) in the order it came: first the `given` ones of a warm start, then the run's.

    With residuals or nonlinear constraints there is a `layout`, and each has a row as well.
    `restart` counts the entries that the core took as given. It exceeds `given` only if a resumed
    run could not retrace its steps.
    """

    def __init__(self, layout: Layout | None = None) -> None:
        self.xs: list[Array] = []
        self.fs: list[float] = []
        self.layout, self.rows = layout, Rows()
        self.given = self.restart = 0
        self.best, self.least = -1, math.inf  # by f alone; `least` is inf while all have failed
        self._values: dict[int, Array] = {}  # of the constraints, wherever the answer may be
        self._packed = 0  # entries whose points are packed
        self._won = b"", -1, 0  # the last `allowed`, its winner, and among how many entries

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "_least" in state:  # a pickle of commit 8cbea51
            state = vars(Ledger()) | state | {"least": state["_least"]}
        vars(self).update(state)

    @property
    def nfev(self) -> int:
        return len(self.fs) - self.given

    def add(self, x: Array, f: float, row: Array | None = None, may_win: bool = True) -> int:
        """Returns the entry's index. Any finite value beats a failure; of equals the first wins."""
        k = len(self.fs)
        self.xs[k:] = (x,)  # an interrupt may have left an entry without its f
        if self.layout is not None:
            self.rows.put(k, row)
        self.fs.append(f)
        if may_win:
            if self.least > f > -math.inf and (row is not None or self.layout is None):
                self.best, self.least = k, f
            elif self.best < 0:
                self.best = k
            if row is not None and self.layout is not None and self.layout.constraints:
                self._values[k] = row[self.layout.values()].copy()
        if (k - self._packed) * x.size > PACKED:
            self.points(range(self._packed, k), x.size, move=True)
            self._packed = k
        return k

    def give(self, x: Array, f: float, row: Array | None, may_win: bool) -> None:
        """Add an entry of a warm start."""
        self.given = self.restart = self.add(x, f, row, may_win) + 1

    def succeeded(self, k: int) -> bool:
        return -HUGE < self.fs[k] < HUGE and (self.layout is None or self.rows.has(k))

    def row(self, k: int) -> Array | None:
        return None if self.layout is None else self.rows[k]

    def select(self, chosen: Sequence[int], part: slice = slice(None)) -> Selection:
        assert self.layout is not None
        return Selection(self.rows, chosen, part, len(range(1 + sum(self.layout.sizes))[part]))

    def winner(self, allowed: Array | None, order: Sequence[int] | None = None) -> int:
        """The best feasible entry, else the least infeasible; of equals the first in `order`."""
        if self.layout is None or not self._values:
            if order is None or self.best < self.given or self.least == math.inf:
                return self.best
            return next(k for k in order if self.fs[k] == self.least)
        if order is not None:
            return self._best_of([*range(self.given), *order], allowed)
        # A callback or a target asks after each evaluation, so only the new ones are looked at.
        key, (earlier_key, winner, seen) = b"" if allowed is None else allowed.tobytes(), self._won
        rivals = [winner, *range(seen, len(self.fs))] if key == earlier_key else self._values
        self._won = key, self._best_of(rivals, allowed), len(self.fs)
        return self._won[1]

    def _best_of(self, rivals: Iterable[int], allowed: Array | None) -> int:
        entries = [k for k in rivals if k in self._values]
        if self.layout is None or not entries:
            return self.best
        values = np.array([self._values[k] for k in entries])
        excess = self.layout.excess(values, allowed).max(axis=1, initial=0.0)
        return entries[np.lexsort(([self.fs[k] for k in entries], excess))[0]]

    def points(self, chosen: Sequence[int], n: int, move: bool = False) -> Array:
        """One array of these points. With `move` the ledger shares it, and frees its own copies."""
        points = np.empty((len(chosen), n))
        for start in range(0, len(chosen), BLOCK):
            some, block = chosen[start : start + BLOCK], points[start : start + BLOCK]
            block[:] = [self.xs[k] for k in some]
            if move and points.size > PACKED:
                for k, x in zip(some, block, strict=True):
                    self.xs[k] = x
        return points
