"""The checkpoint file: the problem, then a journal of evaluations.

It holds none of the solver's state, which is rebuilt by replaying the journal. So saving an
evaluation is one small append, and the format does not depend on the algorithm. It is
little-endian and holds no pickle. Each CRC is the CRC-32 of the part before it.

    start    MAGIC; the version and the header's length (uint32 each)
    commit   the records known to be on disk, and those a replay takes as given (uint64 each); CRC
    header   JSON: x0, bounds, the options, and `given`, the number of warm-start records; CRC
    records  x and f (doubles); the vectors; CRC

Only a run with residuals or nonlinear constraints has vectors. They are the number of residuals
and that of each nonlinear constraint's values (int32 each), then all those numbers (doubles). In a
failed evaluation every count is −1, and no numbers follow. The header then holds `loss` and
`f_scale`, or `constraints`: `lb`, `ub` and `A` for each, where `A` is null for a nonlinear one.

The file is created by a rename and then only appended to. The first bad record ends it, unless the
commit counts that record: this tells an interrupted write from a damaged file.

An option that was not given is null. Version 2 lacks vectors, constraints, `names`, `batch` and
`starts`. Version 1 also lacks `reading` and `noise`, and gives rho_end its default. Both are
rewritten as version 3 when they are extended.
"""

import json
import struct
import time
import uuid
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

import numpy as np

from ...kernels.linalg import Array
from ..problem.options import RHO_END
from .disk import sync_file, sync_folder
from .ledger import Ledger
from .rows import Rows

MAGIC, VERSION = b"trbbench-ckpt\r\n\x1a", 3
_START = struct.Struct("<16sII")  # magic, version, length of the header
_COMMIT = struct.Struct("<QQ")  # records known to be on disk, the ledger's `restart`
_CRC = struct.Struct("<I")
SYNC_SECONDS = 0.1  # a cheap objective does not wait for the disk after every evaluation


class CheckpointError(ValueError):
    """A file that is damaged, too new, or from another problem. It has not been changed."""


@dataclass(frozen=True)
class Contents:
    header: dict[str, Any]
    xs: list[Array]
    fs: Array
    rows: Rows  # None for each record, if the run has only f
    sizes: tuple[int, ...]  # as in a `Layout`
    restart: int
    size: int  # in bytes, without a torn tail


def _sealed(data: bytes) -> bytes:
    return data + _CRC.pack(zlib.crc32(data))


def _unsealed(block: bytes, size: int) -> bytes | None:
    return block[:size] if len(block) > size and _sealed(block[:size]) == block else None


def _records(ledger: Ledger, start: int) -> Iterator[bytes]:
    for k in range(start, len(ledger.fs)):
        data = ledger.xs[k].astype("<f8").tobytes() + struct.pack("<d", ledger.fs[k])
        if (layout := ledger.layout) is not None:
            row = ledger.row(k)
            sizes = [-1] * (1 + len(layout.constraints)) if row is None else layout.sizes
            data += np.array(sizes, "<i4").tobytes()
            data += b"" if row is None else row[1:].astype("<f8").tobytes()
        yield _sealed(data)


def _read_records(
    file: IO[bytes], header: dict[str, Any], most: int
) -> Iterator[tuple[Array, float, Array | None, tuple[int, ...]]]:
    """x, f, the row and its sizes, up to the first bad record. None is longer than `most`."""
    n = len(header["x0"])
    nonlinear = sum(each["A"] is None for each in header.get("constraints") or ())
    counts = 1 + nonlinear if nonlinear or header.get("loss") else 0
    fixed = 8 * (n + 1) + 4 * counts
    while len(data := file.read(fixed)) == fixed:
        sizes = struct.unpack_from(f"<{counts}i", data, 8 * (n + 1))
        length = min(8 * max(sum(sizes), 0), most)
        if (record := _unsealed(data + file.read(length + _CRC.size), fixed + length)) is None:
            return
        x, (f,) = np.frombuffer(data, "<f8", n).astype(float), struct.unpack_from("<d", data, 8 * n)
        has_row = counts > 0 and sizes[0] >= 0
        yield x, f, np.append(f, np.frombuffer(record[fixed:], "<f8")) if has_row else None, sizes


def read(path: Path) -> Contents:
    def damaged(why: str) -> CheckpointError:
        return CheckpointError(f"checkpoint {path} is damaged: {why}")

    with path.open("rb") as file:
        start = file.read(_START.size)
        if len(start) < _START.size or not start.startswith(MAGIC):
            raise CheckpointError(f"{path} is damaged or is not a trbbench checkpoint")
        _, version, length = _START.unpack(start)
        if not 1 <= version <= VERSION:
            raise CheckpointError(
                f"checkpoint {path} has format version {version}, and this release reads "
                f"up to version {VERSION}: it is damaged, or needs a newer trbbench"
            )
        commit = _unsealed(file.read(_COMMIT.size + _CRC.size), _COMMIT.size)
        text = _unsealed(file.read(min(length, path.stat().st_size) + _CRC.size), length)
        if commit is None or text is None:
            raise damaged("its header fails the checksum")
        header = json.loads(text)
        if version == 1 and header["rho_end"] == RHO_END:  # written whether it was given or not
            header["rho_end"] = None
        xs: list[Array] = []
        fs: list[float] = []
        sizes: tuple[int, ...] = ()
        rows, size = Rows(), file.tell()
        for x, f, row, its_sizes in _read_records(file, header, path.stat().st_size):
            rows.put(len(fs), row)
            xs.append(x)
            fs.append(f)
            sizes, size = sizes if row is None else its_sizes, file.tell()
    committed, restart = _COMMIT.unpack(commit)
    if len(fs) < committed:  # beyond those, a power cut may have left anything
        raise damaged(f"evaluation {len(fs) + 1} is cut off or fails the checksum")
    return Contents(header, xs, np.array(fs), rows, sizes, restart, size)


class Journal:
    """A checkpoint that this run wrote or read, and may extend."""

    def __init__(self, path: Path, count: int, size: int) -> None:
        self.path, self._count, self._size = path, count, size
        self._synced = -SYNC_SECONDS
        self._seen = self._identity()

    @classmethod
    def create(cls, path: Path, header: dict[str, Any], ledger: Ledger) -> "Journal":
        """Write the whole file beside its place, then rename it."""
        text = json.dumps(header).encode()
        data = _START.pack(MAGIC, VERSION, len(text))
        data += _sealed(_COMMIT.pack(len(ledger.fs), ledger.restart))
        data += _sealed(text)
        draft = path.with_name(f".{path.name}.{uuid.uuid4().hex}.tmp")
        try:
            with draft.open("xb") as file:
                file.write(data)
                file.writelines(_records(ledger, 0))
                size = file.tell()
                file.flush()
                sync_file(file.fileno())
            draft.replace(path)
            sync_folder(path.parent)
        except OSError as error:
            raise OSError(
                error.errno, f"cannot write checkpoint {path}: {error.strerror}"
            ) from None
        finally:
            draft.unlink(missing_ok=True)
        return cls(path, len(ledger.fs), size)

    def is_ours(self) -> bool:
        """Whether the file is still as this run left it."""
        return self.path.exists() and self._identity() == self._seen

    def extend(self, ledger: Ledger, sync: bool) -> None:
        """Append the new evaluations. They count as committed only once they are on disk."""
        with self.path.open("r+b") as file:
            file.seek(self._size)
            file.writelines(_records(ledger, self._count))
            size = file.tell()
            file.flush()
            if sync or time.monotonic() - self._synced >= SYNC_SECONDS:
                sync_file(file.fileno())
                file.seek(_START.size)
                file.write(_sealed(_COMMIT.pack(len(ledger.fs), ledger.restart)))
                self._synced = time.monotonic()
        self._count, self._size = len(ledger.fs), size
        self._seen = self._identity()

    def _identity(self) -> tuple[int, int, int]:
        status = self.path.stat()
        return status.st_ino, status.st_size, status.st_mtime_ns
