"""The formats of the store, and the way from each to the next.

A reader never writes, so it sees an old file through `columns`. A writer migrates the file.
"""

import sqlite3
from collections.abc import Iterable

FORMAT_VERSION = 2
APPLICATION_ID = int.from_bytes(b"TRBB")

_FORMAT_1 = f"""
CREATE TABLE runs (
    key TEXT PRIMARY KEY, problem TEXT NOT NULL, solver TEXT NOT NULL, repeat INTEGER NOT NULL,
    status TEXT NOT NULL, nfev INTEGER NOT NULL, f REAL, f0 REAL, seconds REAL NOT NULL,
    outside INTEGER NOT NULL, message TEXT NOT NULL, traceback TEXT NOT NULL,
    options TEXT NOT NULL, versions TEXT NOT NULL, checksum INTEGER NOT NULL,
    history BLOB NOT NULL, finished TEXT NOT NULL DEFAULT CURRENT_TIMESTAMP
);
CREATE TABLE plans (
    id INTEGER PRIMARY KEY, created TEXT NOT NULL DEFAULT CURRENT_TIMESTAMP,
    settings TEXT NOT NULL, versions TEXT NOT NULL, problems TEXT NOT NULL, entries TEXT NOT NULL
);
PRAGMA application_id = {APPLICATION_ID};
"""
# The columns that format 2 adds to `runs`: their type, and their value in a run of format 1.
_ADDED = {
    "x": ("BLOB NOT NULL", "x''"),
    "f_at_x": ("REAL", "NULL"),
    "curve": ("BLOB NOT NULL", "x''"),
    "judged": ("TEXT NOT NULL", "'least'"),
    "unrepeatable": ("INTEGER NOT NULL", "0"),
}
_FORMAT_2 = "".join(
    f"ALTER TABLE runs ADD COLUMN {name} {kind} DEFAULT {value};"
    for name, (kind, value) in _ADDED.items()
)


def version_of(db: sqlite3.Connection) -> int:
    return db.execute("PRAGMA user_version").fetchone()[0]


def upgrade(db: sqlite3.Connection) -> None:
    """Bring an empty or older file to the present format, in one transaction."""
    if steps := "".join([_FORMAT_1, _FORMAT_2][version_of(db) :]):
        db.executescript(f"BEGIN; {steps} PRAGMA user_version = {FORMAT_VERSION}; COMMIT;")


def columns(db: sqlite3.Connection, names: Iterable[str]) -> str:
    """What to select for these columns of `runs`, whatever the file's format."""
    absent = _ADDED if version_of(db) == 1 else {}
    return ", ".join(absent[name][1] if name in absent else name for name in names)
