"""The rows of a run. Those that memory has no room for go to a temporary file."""

import tempfile
import weakref
from collections.abc import Sequence
from contextlib import suppress
from typing import IO, Any

import numpy as np

from ...kernels.linalg import Array

IN_MEMORY = 2**25  # bytes: a run of an ordinary fit never touches the disk


class Rows:
    """A row, or None for a failure, for each evaluation."""

    def __init__(self, rows: Sequence[Array | None] = ()) -> None:
        self._entries: list[Array | tuple[int, int] | None] = []  # a pair is an offset and a size
        self._bytes = 0
        self._file: IO[bytes] | None = None
        for k, row in enumerate(rows):
            self.put(k, row)

    def __reduce__(self) -> tuple[Any, ...]:
        return Rows, ([self[k] for k in range(len(self._entries))],)

    def has(self, k: int) -> bool:
        return self._entries[k] is not None

    def __getitem__(self, k: int) -> Array | None:
        entry = self._entries[k]
        if not isinstance(entry, tuple):
            return entry
        assert self._file is not None
        self._file.seek(entry[0])
        return np.frombuffer(self._file.read(entry[1]))

    def put(self, k: int, row: Array | None) -> None:
        """Make this the last row, and the k-th."""
        self._bytes += 0 if row is None else row.nbytes
        self._entries[k:] = [row]
        if row is not None and self._bytes > IN_MEMORY:
            with suppress(OSError):  # with the disk full, the row stays in memory
                self._entries[k] = self._spill(row)

    def _spill(self, row: Array) -> tuple[int, int]:
        if self._file is None:
            self._file = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
            weakref.finalize(self, self._file.close)
        offset = self._file.seek(0, 2)
        if self._file.write(row.tobytes()) != row.nbytes:
            raise OSError("the disk is full")
        return offset, row.nbytes


class Selection(Sequence[Array]):
    """A part of some rows, each read when it is wanted. A failure reads as NaN."""

    def __init__(self, rows: Rows, chosen: Sequence[int], part: slice, width: int) -> None:
        self._rows, self._chosen, self._part = rows, chosen, part
        self.shape = len(chosen), width

    def __len__(self) -> int:
        return len(self._chosen)

    def __getitem__(self, k: Any) -> Any:
        if isinstance(k, slice):
            return Selection(self._rows, self._chosen[k], self._part, self.shape[1])
        row = self._rows[self._chosen[k]]
        return np.full(self.shape[1], np.nan) if row is None else row[self._part]

    def __array__(self, dtype: Any = None, copy: Any = None) -> Array:
        return np.array(list(self)).reshape(self.shape)

    def __repr__(self) -> str:
        return f"<{self.shape[0]} vectors of {self.shape[1]} numbers, on disk>"
