"""How kernels are compiled and cached."""

import hashlib
import inspect
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from pathlib import Path
from typing import Annotated, Any, TypeVar, cast

import numpy as np
from numba import config, njit, types
from numba.core import event
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target

F = TypeVar("F", bound=Callable[..., Any])

# The arguments of `loops`: arrays of doubles in any layout. It may write only those named `Out`.
Vector = Annotated[np.ndarray, types.Array(types.float64, 1, "A", readonly=True)]
Matrix = Annotated[np.ndarray, types.Array(types.float64, 2, "A", readonly=True)]
VectorOut = Annotated[np.ndarray, types.Array(types.float64, 1, "A")]
MatrixOut = Annotated[np.ndarray, types.Array(types.float64, 2, "A")]
_SCALARS = {float: types.float64, int: types.int64, bool: types.boolean}

_SOURCES = sorted(Path(__file__).parent.glob("*.py"))
_DIGEST = hashlib.sha256(b"".join(path.read_bytes() for path in _SOURCES)).hexdigest()[:12]
_ENTRY_POINTS: list[Any] = []
_JIT_DISABLED = bool(getattr(config, "DISABLE_JIT", False))
NOTICE = "Compiling the solver for this machine, which can take a minute. The result is cached."


def _if_offered(**options: Any) -> dict[str, Any]:
    """These options only save time, and a release of numba may lack any of them."""
    return {name: value for name, value in options.items() if hasattr(cpu_target.options, name)}


# No fast-math, so comparisons with NaN keep their meaning. Without numba's runtime a kernel
# cannot allocate, counts no references and is cheap to call.
_ALLOCATING: dict[str, Any] = {"error_model": "numpy"} | _if_offered(no_cfunc_wrapper=True)
_OPTIONS = _ALLOCATING | _if_offered(_nrt=False)


def helper(function: F) -> F:
    """Compile a function that only other kernels call."""
    options: dict[str, Any] = _OPTIONS | _if_offered(no_cpython_wrapper=True)
    return cast(F, njit(**options)(function))


def kernel(function: F) -> F:
    """Compile a function that Python calls with padded arrays (see simd.py)."""
    return cast(F, _cached(function, _OPTIONS))


def loops(function: F) -> F:
    """Compile plain loops over ordinary arrays, where NumPy's calls would cost more than the work.

    The function may allocate. It is compiled once, for its annotations, and checks no index. Since
    the cache watches only its own file and this folder, its constants must stand there.
    """
    kinds = [each.annotation for each in inspect.signature(function).parameters.values()]
    signature = tuple(_SCALARS.get(kind) or kind.__metadata__[0] for kind in kinds)
    compiled, ready = _cached(function, _ALLOCATING), False

    @wraps(function)
    def call(*arguments: Any) -> Any:
        nonlocal ready
        if not ready:
            with global_compiler_lock:
                if not ready:
                    compiled.compile(signature)
                    compiled.disable_compile()
                    ready = True
        return compiled(*arguments)

    return cast(F, call)


def _cached(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    # numba checks only a kernel's own file for changes, though it links in code from the others.
    # The cache is filed under the function's name, so the name carries a digest of them all.
    function.__qualname__ += f"_{_DIGEST}"
    try:
        compiled = njit(cache=True, **options)(function)
    except RuntimeError:  # neither the package nor the user's cache folder is writable
        compiled = njit(**options)(function)
    _ENTRY_POINTS.append(compiled)
    return compiled


def require_jit() -> None:
    if _JIT_DISABLED:
        raise RuntimeError(
            "the solver cannot run with NUMBA_DISABLE_JIT set, since its kernels use vector "
            "instructions that exist only in compiled code; unset it for this process"
        )


def all_cached() -> bool:
    """Whether the disk cache holds every kernel, for this source, processor, Python and numba."""
    return all(map(_is_cached, _ENTRY_POINTS))


def _is_cached(compiled: Any) -> bool:
    try:  # numba has no public way to ask its cache
        cache, codegen = compiled._cache, compiled.targetctx.codegen()
        return any(
            key == cache._index_key(key[0], codegen) and Path(cache.cache_path, name).exists()
            for key, name in cache._cache_file._load_index().items()
        )
    except Exception:  # no cache, one that cannot be read, or other internals
        return False


class _Notice(event.Listener):
    """Explains the wait once, on a terminal. numba sends no event when it loads from the cache."""

    given = False

    def on_start(self, started: Any) -> None:
        if not self.given and started.data["dispatcher"] in _ENTRY_POINTS:
            self.given = True
            with suppress(AttributeError, OSError, ValueError):  # stderr is missing or closed
                if sys.stderr.isatty():
                    print(NOTICE, file=sys.stderr, flush=True)

    def on_end(self, ended: Any) -> None:
        pass


event.register("numba:compile", _Notice())
