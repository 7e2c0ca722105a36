"""The formats of the store, and the way from each to the next.

A reader never writes, so it sees an old file through `columns`. A writer migrates the file.
"""

import sqlite3
from collections.abc import Iterable

FORMAT_VERSION = 3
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
# The columns that each format adds to `runs`: their type, and their value in an older run.
_ADDED = {
    2: {
        "x": ("BLOB NOT NULL", "x''"),
        "f_at_x": ("REAL", "NULL"),
        "curve": ("BLOB NOT NULL", "x''"),
        "judged": ("TEXT NOT NULL", "'least'"),
        "unrepeatable": ("INTEGER NOT NULL", "0"),
    },
    3: {
        "violations": ("BLOB NOT NULL", "x''"),
        "violation": ("REAL", "0.0"),
        "violation0": ("REAL", "0.0"),
        "saw_residuals": ("INTEGER NOT NULL", "0"),
    },
}
_FORMAT_2, _FORMAT_3 = (
    "".join(
        f"ALTER TABLE runs ADD COLUMN {name} {kind} DEFAULT {value};"
        for name, (kind, value) in added.items()
    )
    for added in _ADDED.values()
)


def version_of(db: sqlite3.Connection) -> int:
    return db.execute("PRAGMA user_version").fetchone()[0]


def upgrade(db: sqlite3.Connection) -> None:
    """Bring an empty or older file to the present format, in one transaction."""
    if steps := "".join([_FORMAT_1, _FORMAT_2, _FORMAT_3][version_of(db) :]):
        db.executescript(f"BEGIN; {steps} PRAGMA user_version = {FORMAT_VERSION}; COMMIT;")


def columns(db: sqlite3.Connection, names: Iterable[str]) -> str:
    """What to select for these columns of `runs`, whatever the file's format."""
    later = (added for version, added in _ADDED.items() if version > version_of(db))
    absent = {name: value for added in later for name, (_, value) in added.items()}
    return ", ".join(absent.get(name, name) for name in names)
