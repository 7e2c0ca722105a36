"""Put a report's files in a folder, and take away what an earlier report left there.

A manifest lists each file with its SHA-256. Only a listed file that still has that digest is
ever deleted, so nothing that the user added or edited is.
"""

from __future__ import annotations

import hashlib
import json
import os
from pathlib import Path

MANIFEST = "report-files.json"
VERSION = 1


def write_atomically(path: Path, content: bytes) -> None:
    """Replace `path` in one step: a full disk or a kill leaves the old file whole."""
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(f".{path.name}.{os.getpid()}.tmp")
    try:
        scratch.write_bytes(content)
        scratch.replace(path)
    finally:
        scratch.unlink(missing_ok=True)


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


class Folder:
    """A report folder, and the files in it that earlier reports wrote."""

    def __init__(self, root: Path) -> None:
        self.root = root
        self._earlier = {
            name: digest for name, digest in self._read_manifest().items() if self._holds(name)
        }

    def edited_leftovers(self, current: set[str]) -> list[str]:
        """Files of an earlier report that stay, though out of date, because someone edited them."""
        return sorted(
            name
            for name, digest in self._earlier.items()
            if name not in current and _digest((self.root / name).read_bytes()) != digest
        )

    def publish(self, files: dict[str, bytes]) -> None:
        """Write `files`, keyed by relative path, and delete the earlier report's other files."""
        kept = {name: self._earlier[name] for name in self.edited_leftovers(set(files))}
        for name in self._earlier.keys() - files.keys() - kept.keys():
            (self.root / name).unlink()
        # The manifest goes first, so that an interrupted report leaves no file unlisted.
        digests = kept | {name: _digest(content) for name, content in files.items()}
        manifest = json.dumps({"version": VERSION, "files": digests}, indent=1, sort_keys=True)
        write_atomically(self.root / MANIFEST, f"{manifest}\n".encode())
        for name, content in files.items():
            write_atomically(self.root / name, content)

    def _holds(self, name: str) -> bool:
        path = self.root / name
        return path.is_file() and path.resolve().is_relative_to(self.root.resolve())

    def _read_manifest(self) -> dict[str, str]:
        path = self.root / MANIFEST
        try:
            manifest = json.loads(path.read_bytes())
            if manifest["version"] <= VERSION:
                return {str(name): digest for name, digest in manifest["files"].items()}
        except (FileNotFoundError, ValueError, TypeError, KeyError, AttributeError):
            return {}  # Without a sound list, no file is known to be ours.
        from trbbench.inputs import InputError

        raise InputError(
            f"{path} has version {manifest['version']}, but this trbbench reads up to {VERSION}: "
            "upgrade trbbench, or use another folder"
        )
