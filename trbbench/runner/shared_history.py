"""The values and the answer of the run in progress, in memory that a worker shares with its parent.

The parent reads this tape after the run, so both survive a crash or a kill.
"""

import math
import mmap
import os
import tempfile
from typing import Any

import numpy as np

# The tape is an array of doubles: these cells, then the answer's SIZE components, then two cells
# for each evaluation: its true value, and the value that the solver saw.
COUNT, OUTSIDE, BEGAN_AT_X0, SIZE, ANSWERED, FORKED, UNREPEATABLE, F0, F_AT_X, HEADER = range(10)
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
    size = (HEADER + n + 2 * capacity) * CELL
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
    true, seen = _read(tape, HEADER + n, 2 * int(header[COUNT])).reshape(-1, 2).T
    f0 = true[0] if header[BEGAN_AT_X0] and len(true) and math.isnan(header[F0]) else header[F0]
    history = np.where(np.isfinite(true), true, math.nan)
    return {
        "history": history,
        "outside": int(header[OUTSIDE]),
        "f0": float(f0),
        "x": _read(tape, HEADER, n) if header[ANSWERED] else None,
        "f_at_x": float(header[F_AT_X]) if math.isfinite(header[F_AT_X]) else math.nan,
        "curve": _curve(history, seen),
        "unrepeatable": bool(header[UNREPEATABLE]),
    }


def _curve(history: np.ndarray, seen: np.ndarray) -> np.ndarray:
    """After each evaluation, the true value of the first point with the least value seen."""
    least = np.minimum.accumulate(np.where(np.isfinite(seen), seen, math.inf))
    leads = least < np.r_[math.inf, least[:-1]]
    leader = np.maximum.accumulate(np.where(leads, np.arange(len(seen)), -1))
    return np.where(leader >= 0, history[leader], math.nan)
