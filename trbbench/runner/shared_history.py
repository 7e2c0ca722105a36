"""The values and the answer of the run in progress, in memory that a worker shares with its parent.

The parent reads this tape after the run, so both survive a crash or a kill.
"""

import math
import mmap
import os
import tempfile
from typing import Any

import numpy as np

from trbbench.store.arrays import leading_curve

# The tape is an array of doubles: these cells, then the answer's SIZE components, then WIDTH cells
# for each evaluation: its true value, the value that the solver saw, and with constraints its
# violation.
COUNT, OUTSIDE, BEGAN_AT_X0, SIZE, ANSWERED, FORKED, UNREPEATABLE, F0, F_AT_X = range(9)
SAW_RESIDUALS, CONSTRAINED, VIOLATION0, VIOLATION, HEADER = range(9, 14)
WIDTH = 3
FIRST_CAPACITY = 4096
CELL = 8


def create_tape() -> int:
    """The descriptor of a nameless file, which goes when its last holder does."""
    if hasattr(os, "memfd_create"):
        return os.memfd_create("trbbench-tape")
    with tempfile.TemporaryFile() as file:
        return os.dup(file.fileno())


def rewind_tape(tape: int) -> None:
    header = np.zeros(HEADER)
    header[[F0, F_AT_X]] = math.nan
    os.pwrite(tape, header.tobytes(), 0)


def map_tape(tape: int, n: int, capacity: int) -> "memoryview[float]":
    """The cells, with room for `capacity` evaluations. Earlier maps stay valid."""
    size = (HEADER + n + WIDTH * capacity) * CELL
    if os.fstat(tape).st_size < size:
        os.ftruncate(tape, size)
    return memoryview(mmap.mmap(tape, size)).cast("d")


def _read(tape: int, first: int, count: int) -> np.ndarray:
    return np.frombuffer(os.pread(tape, count * CELL, first * CELL))


def called_in_a_fork(tape: int) -> bool:
    return bool(_read(tape, FORKED, 1)[0])


def read_tape(tape: int) -> dict[str, Any]:
    """The fields of a `Run` that the tape holds. A value that is not finite becomes NaN."""
    header = _read(tape, 0, HEADER)
    n = int(header[SIZE])
    cells = _read(tape, HEADER + n, WIDTH * int(header[COUNT]))
    true, seen, violations = cells.reshape(-1, WIDTH).T
    f0 = true[0] if header[BEGAN_AT_X0] and len(true) and math.isnan(header[F0]) else header[F0]
    history = np.where(np.isfinite(true), true, math.nan)
    fields = {
        "history": history,
        "outside": int(header[OUTSIDE]),
        "f0": float(f0),
        "x": _read(tape, HEADER, n) if header[ANSWERED] else None,
        "f_at_x": float(header[F_AT_X]) if math.isfinite(header[F_AT_X]) else math.nan,
        "saw_residuals": bool(header[SAW_RESIDUALS]),
        "unrepeatable": bool(header[UNREPEATABLE]),
    }
    if not header[CONSTRAINED]:
        return fields | {"curve": leading_curve(history, seen)}
    return fields | {
        "violations": violations,
        "seen": seen,
        "violation": float(header[VIOLATION]),
        "violation0": float(header[VIOLATION0]),
    }
