"""Make what was written survive a power cut, on every platform."""

import os
from contextlib import suppress
from pathlib import Path


def sync_file(descriptor: int) -> None:
    # On macOS, fsync leaves the data in the drive's cache. Elsewhere there is no F_FULLFSYNC.
    with suppress(ImportError, OSError):
        import fcntl

        if hasattr(fcntl, "F_FULLFSYNC"):
            fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)
            return
    os.fsync(descriptor)


def sync_folder(folder: Path) -> None:
    """Make a rename last. Windows and some file systems cannot sync a folder."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            sync_file(descriptor)
        finally:
            os.close(descriptor)
