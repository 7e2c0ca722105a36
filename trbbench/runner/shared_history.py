"""The values of the run in progress, in memory that a worker shares with its parent.

The parent reads the tape after the run, so a history survives a crash or a kill.
"""

import math
import mmap
import os
import tempfile

import numpy as np

# The tape is an array of doubles: these four cells, then one for each evaluation.
COUNT, OUTSIDE, BEGAN_AT_X0, F0, HEADER = range(5)
FIRST_CAPACITY = 4096
CELL = 8


def create_tape() -> int:
    """The descriptor of a nameless file, which goes when its last holder does."""
    if hasattr(os, "memfd_create"):
        return os.memfd_create("trbbench-tape")
    with tempfile.TemporaryFile() as file:
        return os.dup(file.fileno())


def rewind_tape(tape: int) -> None:
    os.pwrite(tape, np.array([0.0, 0.0, 0.0, math.nan]).tobytes(), 0)


def map_tape(tape: int, capacity: int) -> "memoryview[float]":
    """The cells, with room for `capacity` evaluations. Earlier maps stay valid."""
    size = (HEADER + capacity) * CELL
    if os.fstat(tape).st_size < size:
        os.ftruncate(tape, size)
    return memoryview(mmap.mmap(tape, size)).cast("d")


def read_tape(tape: int) -> tuple[np.ndarray, int, float]:
    """The history (NaN for all that is not finite), the points outside the bounds, and f(x0)."""
    header = np.frombuffer(os.pread(tape, HEADER * CELL, 0))
    values = np.frombuffer(os.pread(tape, int(header[COUNT]) * CELL, HEADER * CELL))
    f0 = values[0] if header[BEGAN_AT_X0] and len(values) and math.isnan(header[F0]) else header[F0]
    return np.where(np.isfinite(values), values, math.nan), int(header[OUTSIDE]), float(f0)
