"""The data files that a problem depends on."""

import functools
import glob
import hashlib
import os
from collections.abc import Iterable
from pathlib import Path

from trbbench.inputs.names import InputError, shown


def data_fingerprint(patterns: Iterable[str], folder: str | Path) -> str:
    """A hash of the files, folders and glob patterns, which are relative to `folder`."""
    digests = []
    for written in patterns:
        if not (files := _matches(written, folder)):
            raise InputError(f"no file in {folder} matches {shown(written)}")
        try:
            digests += [_digest(file, *_stamp(file)) for file in files]
        except OSError as error:
            raise InputError(f"{error.filename} cannot be read: {error.strerror}") from None
    return hashlib.sha256(b"".join(digests)).hexdigest() if digests else ""


def namesakes(
    patterns: Iterable[str], folder: str | Path, elsewhere: str | Path
) -> list[tuple[Path, Path]]:
    """(A file that is watched in `folder`, the other file that its name means `elsewhere`)."""
    pairs = []
    for file in (file for written in patterns for file in _matches(written, folder)):
        if file.is_relative_to(folder):
            other = Path(elsewhere, file.relative_to(folder)).absolute()
            if other.is_file() and not other.samefile(file):
                pairs.append((file, other))
    return pairs


def _matches(written: str, folder: str | Path) -> list[Path]:
    pattern = os.path.expanduser(written.strip().replace("\\", "/"))
    literal = pattern and os.path.exists(Path(folder, pattern))
    names = [pattern] if literal else glob.glob(pattern, root_dir=folder, recursive=True)
    return [file for name in sorted(names) for file in _files(Path(folder, name))]


def _files(path: Path) -> list[Path]:
    found = sorted(path.rglob("*")) if path.is_dir() else [path]
    return [file for file in found if file.is_file() and "__pycache__" not in file.parts]


def _stamp(file: Path) -> tuple[int, ...]:
    status = file.stat()
    return status.st_size, status.st_mtime_ns, status.st_ctime_ns, status.st_ino


@functools.lru_cache(maxsize=10_000)
def _digest(file: Path, *stamp: int) -> bytes:
    """The stamp lets a large file be read once, though each run checks it."""
    with file.open("rb") as opened:
        return hashlib.file_digest(opened, "sha256").digest()
