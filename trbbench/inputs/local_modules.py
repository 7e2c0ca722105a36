"""Which modules a folder of users' code offers for import."""

import functools
import inspect
import os
import sys
from importlib.machinery import PathFinder
from pathlib import Path

_NEVER_LOCAL = {*sys.stdlib_module_names, "trbbench", "numpy", "scipy", "numba", "pandas"}


def is_library(folder: Path) -> bool:
    return any(part.endswith("-packages") for part in folder.parts)


def offered(folder: str) -> frozenset[str]:
    try:
        return _listing(folder, os.stat(folder).st_mtime_ns)
    except OSError:
        return frozenset()


@functools.lru_cache(maxsize=256)
def _listing(folder: str, changed: int) -> frozenset[str]:
    """A package takes the place of an installed one, as a checkout would. Nothing else does."""
    names = set()
    for path in [] if is_library(Path(folder)) else Path(folder).iterdir():
        name = inspect.getmodulename(path) or path.name
        if not name.isidentifier() or name.startswith("__") or name in _NEVER_LOCAL:
            continue
        is_code = name != path.name or any(path.glob("*.py")) or any(path.glob("*/__init__.py"))
        if os.path.isfile(path / "__init__.py") or (is_code and not _is_installed(name)):
            names.add(name)
    return frozenset(names)


def _is_installed(name: str) -> bool:
    libraries = [entry for entry in sys.path if is_library(Path(entry))]
    libraries += [line for folder in libraries for line in _linked_folders(folder)]
    hooks = [finder for finder in sys.meta_path if "editable" in repr(finder).lower()]
    return bool(PathFinder.find_spec(name, libraries)) or any(
        hook.find_spec(name, None) for hook in hooks
    )


@functools.cache
def _linked_folders(library: str) -> list[str]:
    """Those of the editable installations that are a line in a .pth file."""
    texts = (file.read_text(errors="replace") for file in Path(library).glob("*.pth"))
    return [line for text in texts for line in text.splitlines() if os.path.isabs(line)]
