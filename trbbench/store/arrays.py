"""A run's arrays as the store keeps them: little-endian doubles under one checksum."""

import json
import zlib

import numpy as np
from numpy.typing import ArrayLike

COLUMNS = ("history", "x", "curve", "violations")


def to_blob(values: ArrayLike | None) -> bytes:
    return b"" if values is None else np.asarray(values, dtype="<f8").tobytes()


def from_blob(blob: bytes) -> np.ndarray:
    return np.frombuffer(blob, dtype="<f8", count=len(blob) // 8).copy()


def checksum(*blobs: bytes) -> int:
    """Of the `COLUMNS`. Those that an older format lacks are empty, and change nothing."""
    return zlib.crc32(b"".join(blobs))


def point_text(blob: bytes) -> str:
    """A JSON list, or nothing for a point that is absent or not finite."""
    x = from_blob(blob)
    return json.dumps(x.tolist()) if x.size and np.isfinite(x).all() else ""


def pack_curve(curve: ArrayLike | None, history: np.ndarray) -> bytes:
    """(Index, value) wherever the curve changes, or nothing if it is the running minimum."""
    if curve is None:
        return b""
    values = np.asarray(curve, dtype=float)
    if values.shape != history.shape:
        raise ValueError(f"a curve has {values.size} values, but its history has {history.size}")
    if np.array_equal(values, np.fmin.accumulate(history), equal_nan=True):
        return b""
    bits = values.view(np.int64)  # so that a NaN equals the one before it
    changes = np.flatnonzero(np.r_[True, bits[1:] != bits[:-1]])
    return to_blob(np.column_stack([changes, values[changes]]))


def leading_curve(history: np.ndarray, seen: np.ndarray) -> np.ndarray:
    """After each evaluation, the true value of the first point with the least value seen."""
    least = np.minimum.accumulate(np.where(np.isfinite(seen), seen, np.inf))
    leads = least < np.r_[np.inf, least[:-1]]
    leader = np.maximum.accumulate(np.where(leads, np.arange(len(seen)), -1))
    return np.where(leader >= 0, history[leader], np.nan)


def pack_violations(
    violations: ArrayLike | None, seen: ArrayLike | None, history: np.ndarray
) -> bytes:
    """(Violation, value seen) for each evaluation, from which any tolerance gets its curve."""
    if violations is None:
        return b""
    if np.shape(violations) != history.shape:
        raise ValueError(f"{np.size(violations)} violations do not fit {history.size} evaluations")
    return to_blob(np.column_stack([violations, history if seen is None else seen]))


def unpack_violations(blob: bytes) -> np.ndarray:
    return from_blob(blob).reshape(-1, 2).T


def unpack_curve(blob: bytes, history: np.ndarray) -> np.ndarray:
    if not blob:
        return np.fmin.accumulate(history)
    changes, values = from_blob(blob).reshape(-1, 2).T
    return np.repeat(values, np.diff(changes.astype(int), append=len(history)))
