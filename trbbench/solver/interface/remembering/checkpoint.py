"""The checkpoint file: the problem, then a journal of evaluations.

It holds none of the solver's state, which is rebuilt by replaying the journal. So saving an
evaluation is one small append, and the format does not depend on the algorithm. It is
little-endian and holds no pickle. Each CRC is the CRC-32 of the part before it.

    start    MAGIC; the version and the header's length (uint32 each)
    commit   the records known to be on disk, and those a replay takes as given (uint64 each); CRC
    header   JSON: x0, bounds, the options, and `given`, the number of warm-start records; CRC
    records  x and f (doubles); CRC

The file is created by a rename and then only appended to. The first bad record ends it, unless the
commit counts that record: this tells an interrupted write from a damaged file.

In version 2 an option that was not given is null. Version 1 has the same layout, but gives rho_end
its default, and lacks `reading` and `noise`. It is rewritten as version 2 when it is extended.
"""

import json
import struct
import time
import uuid
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ...kernels.linalg import Array
from ..problem.options import RHO_END
from .disk import sync_file, sync_folder
from .ledger import Ledger

MAGIC, VERSION = b"trbbench-ckpt\r\n\x1a", 2
_START = struct.Struct("<16sII")  # magic, version, length of the header
_COMMIT = struct.Struct("<QQ")  # records known to be on disk, the ledger's `restart`
_CRC = struct.Struct("<I")
_HEADER_AT = _START.size + _COMMIT.size + _CRC.size
SYNC_SECONDS = 0.1  # a cheap objective does not wait for the disk after every evaluation


class CheckpointError(ValueError):
    """A file that is damaged, too new, or from another problem. It has not been changed."""


@dataclass(frozen=True)
class Contents:
    header: dict[str, Any]
    xs: Array
    fs: Array
    restart: int
    size: int  # in bytes, without a torn tail


def _sealed(data: bytes) -> bytes:
    return data + _CRC.pack(zlib.crc32(data))


def _unsealed(block: bytes, size: int) -> bytes | None:
    return block[:size] if len(block) > size and _sealed(block[:size]) == block else None


def _records(ledger: Ledger, start: int) -> bytes:
    pairs = zip(ledger.xs[start:], ledger.fs[start:], strict=False)
    return b"".join(_sealed(x.astype("<f8").tobytes() + struct.pack("<d", f)) for x, f in pairs)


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
        width = len(header["x0"]) + 1
        records = []
        while record := _unsealed(file.read(8 * width + _CRC.size), 8 * width):
            records.append(record)
    committed, restart = _COMMIT.unpack(commit)
    if len(records) < committed:  # beyond those, a power cut may have left anything
        raise damaged(f"evaluation {len(records) + 1} is cut off or fails the checksum")
    table = np.frombuffer(b"".join(records), "<f8").reshape(-1, width).astype(float)
    size = _HEADER_AT + length + _CRC.size + len(records) * (8 * width + _CRC.size)
    return Contents(header, table[:, :-1], table[:, -1], restart, size)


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
        data += _sealed(text) + _records(ledger, 0)
        draft = path.with_name(f".{path.name}.{uuid.uuid4().hex}.tmp")
        try:
            with draft.open("xb") as file:
                file.write(data)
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
        return cls(path, len(ledger.fs), len(data))

    def is_ours(self) -> bool:
        """Whether the file is still as this run left it."""
        return self.path.exists() and self._identity() == self._seen

    def extend(self, ledger: Ledger, sync: bool) -> None:
        """Append the new evaluations. They count as committed only once they are on disk."""
        data = _records(ledger, self._count)
        with self.path.open("r+b") as file:
            file.seek(self._size)
            file.write(data)
            file.flush()
            if sync or time.monotonic() - self._synced >= SYNC_SECONDS:
                sync_file(file.fileno())
                file.seek(_START.size)
                file.write(_sealed(_COMMIT.pack(len(ledger.fs), ledger.restart)))
                self._synced = time.monotonic()
        self._count, self._size = len(ledger.fs), self._size + len(data)
        self._seen = self._identity()

    def _identity(self) -> tuple[int, int, int]:
        status = self.path.stat()
        return status.st_ino, status.st_size, status.st_mtime_ns
