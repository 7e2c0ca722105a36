"""The SQLite file behind a store: its errors, its checks and its lock."""

import errno
import os
import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from trbbench.store.errors import StoreError
from trbbench.store.formats import APPLICATION_ID, FORMAT_VERSION, version_of

FILE_NAME = "store.sqlite"
LOCK_NAME = "store.lock"


def damaged(path: Path, cause: object) -> StoreError:
    return StoreError(
        f"{path} is damaged or is not a trbbench store ({cause}). It was left untouched: "
        "restore it from a copy, move it away, or choose another folder."
    )


def _require_locks(folder: Path) -> None:
    """SQLite reports a file system without locks as a busy file, or as a failed write."""
    if not hasattr(os, "lockf"):
        return
    try:
        with tempfile.TemporaryFile(dir=folder) as file:
            os.lockf(file.fileno(), os.F_TLOCK, 0)
    except OSError as error:
        if error.errno in (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP, errno.EINVAL):
            raise StoreError(
                f"The file system of {folder} has no file locks ({error.strerror}), which the "
                "store needs. Choose a folder on a local disk with --out, or mount it with locks."
            ) from error


@contextmanager
def explained(path: Path) -> Iterator[None]:
    """Turn SQLite's errors into ones that say what to do."""
    try:
        yield
    except sqlite3.Error as error:
        code = getattr(error, "sqlite_errorcode", 0) & 0xFF
        if code in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_IOERR, sqlite3.SQLITE_PERM):
            _require_locks(path.parent)
        if code in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED):
            raise StoreError(f"{path} is locked by another program; close it and retry.") from error
        if code in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR):
            raise StoreError(
                f"Cannot write {path} ({error}): is the disk full? The runs stored so far are "
                "safe. Free some space and give the same command again."
            ) from error
        if code in (sqlite3.SQLITE_CANTOPEN, sqlite3.SQLITE_READONLY, sqlite3.SQLITE_PERM):
            raise StoreError(
                f"Cannot open {path} ({error}). Check the folder's permissions and free space."
            ) from error
        raise damaged(path, error) from error


def connect(path: Path, *, create: bool = False) -> sqlite3.Connection:
    # The default rollback journal works on a cluster's network file system, where WAL does not.
    mode = "rwc" if create else "rw"
    return sqlite3.connect(f"{path.absolute().as_uri()}?mode={mode}", uri=True, timeout=30)


def is_empty(db: sqlite3.Connection, path: Path) -> bool:
    db.execute("PRAGMA page_count")  # a first read undoes a creation that was cut short
    return path.stat().st_size == 0


def check(db: sqlite3.Connection, path: Path) -> None:
    """Refuse a foreign, newer or damaged file before anything is written to it."""
    version = version_of(db)
    if db.execute("PRAGMA application_id").fetchone()[0] != APPLICATION_ID or version < 1:
        raise damaged(path, "its header is not a store's")
    if version > FORMAT_VERSION:
        raise StoreError(
            f"{path} was written by a newer trbbench (format version {version}; this one reads up "
            f"to {FORMAT_VERSION}). It was left untouched: upgrade, or choose another folder."
        )
    finding = db.execute("PRAGMA quick_check(1)").fetchone()[0]
    if finding != "ok":
        raise damaged(path, " ".join(finding.split()))


@contextmanager
def lock_folder(folder: Path) -> Iterator[None]:
    """Keep other commands out. The system frees the lock however this process ends."""
    path = folder / LOCK_NAME
    with explained(path):
        lock = sqlite3.connect(path, timeout=0, isolation_level=None)
    with closing(lock):
        with explained(path):
            try:
                lock.execute("PRAGMA journal_mode = OFF")
                lock.execute("BEGIN EXCLUSIVE")
            except sqlite3.OperationalError as error:
                if error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                    raise
                _require_locks(folder)
                raise StoreError(
                    f"{folder} is in use by another trbbench command. "
                    "Wait for it to end, or choose another folder."
                ) from None
        yield
