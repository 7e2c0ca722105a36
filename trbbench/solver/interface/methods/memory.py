"""Entries of the ledger that can answer the method without another evaluation."""

from collections.abc import Iterable

import numpy as np

from ...kernels.linalg import Array
from ..remembering.ledger import Ledger


def _key(x: Array) -> bytes:
    return (x + 0.0).tobytes()  # the sum turns −0 into 0


class Memory:
    """Each entry answers once or, if they are `lasting`, as often as its point is asked for."""

    def __init__(self, ledger: Ledger, entries: Iterable[int], lasting: bool) -> None:
        self.entries: dict[bytes, list[int]] = {}
        for k in entries:
            self.entries.setdefault(_key(ledger.xs[k]), []).append(k)
        self._lasting = lasting
        if lasting and any(
            len({ledger.fs[k] for k in same if ledger.succeeded(k)}) > 1
            for same in self.entries.values()
        ):
            self.entries.clear()  # the values are random, so a repeat is a new sample

    def recall(self, x: Array, random: bool | None) -> int | None:
        if (same := self.entries.get(key := _key(x))) is None:
            return None
        if self._lasting:
            return None if random else same[0]
        if len(same) == 1:
            del self.entries[key]
        return same.pop(0)


def to_single(x: Array) -> Array:
    with np.errstate(over="ignore"):
        return x.astype(np.float32).astype(float)


class SinglePrecision:
    """For a caller who rounds each point so. A step that the rounding swallows is not asked for."""

    def __init__(self, ledger: Ledger, count: int, lower: Array, upper: Array) -> None:
        self._entries = {_key(x): k for k, x in enumerate(ledger.xs[:count])}
        self._ledger = ledger
        self._repeatable: bool | None = None
        self._lower, self._upper = lower, upper

    def note(self, x: Array, k: int) -> None:
        first, fs = self._entries.setdefault(_key(x), k), self._ledger.fs
        if first != k and self._repeatable is not False and np.isfinite([fs[first], fs[k]]).all():
            self._repeatable = fs[first] == fs[k]

    def round(self, x: Array) -> Array:
        """To a single within the bounds, wherever there is one."""
        rounded = to_single(x)
        outside = (rounded < self._lower) | (rounded > self._upper)
        inwards = np.where(rounded < self._lower, np.inf, -np.inf).astype(np.float32)
        rounded = np.where(outside, np.nextafter(rounded.astype(np.float32), inwards), rounded)
        inside = (self._lower <= rounded) & (rounded <= self._upper) & np.isfinite(rounded)
        return np.where(inside, rounded, x)

    def recall(self, x: Array) -> int | None:
        """Nothing, until one repeated point has shown that the values are not random."""
        return self._entries.get(_key(x)) if self._repeatable else None
