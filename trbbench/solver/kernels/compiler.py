"""How kernels are compiled and cached."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

from numba import njit

F = TypeVar("F", bound=Callable[..., Any])

_SOURCES = sorted(Path(__file__).parent.glob("*.py"))
_DIGEST = hashlib.sha256(b"".join(path.read_bytes() for path in _SOURCES)).hexdigest()[:12]
_ENTRY_POINTS: list[Any] = []

# No fast-math, so comparisons with NaN keep their meaning. Without numba's runtime a kernel
# cannot allocate, counts no references and is cheap to call.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def helper(function: F) -> F:
    """Compile a function that only other kernels call."""
    options: dict[str, Any] = _OPTIONS | {"no_cpython_wrapper": True}
    return cast(F, njit(**options)(function))


def kernel(function: F) -> F:
    """Compile a function that Python calls, and cache it on disk where that is possible."""
    # numba checks only a kernel's own file for changes, though it links in code from the others.
    # The cache is filed under the function's name, so the name carries a digest of them all.
    function.__qualname__ += f"_{_DIGEST}"
    try:
        compiled = njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:  # neither the package nor the user's cache folder is writable
        compiled = njit(**_OPTIONS)(function)
    _ENTRY_POINTS.append(compiled)
    return cast(F, compiled)


def all_cached() -> bool:
    """Whether every kernel imported so far has an up-to-date entry in the disk cache."""
    edited = max(path.stat().st_mtime for path in _SOURCES)
    for compiled in _ENTRY_POINTS:
        folder = compiled.stats.cache_path
        indexes = Path(folder).glob(f"*.{compiled.py_func.__qualname__}-*.nbi") if folder else ()
        if not any(index.stat().st_mtime >= edited for index in indexes):
            return False
    return True
