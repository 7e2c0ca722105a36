"""The user's objective, and how it and its errors travel between processes."""

import pickle
import traceback
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from ..kernels.linalg import Array
from .reals import read_value

ADVICE = "define fun at the top of a module that can be imported, or pass a thread pool as workers"


@dataclass(frozen=True, slots=True)
class Raised:
    """An exception in place of a value. It survives pickling even if the exception does not."""

    error: BaseException

    def __reduce__(self) -> tuple[Any, ...]:
        error = self.error
        parts = [_packed(part) for part in (error, type(error), error.args)]
        attributes = {name: _packed(value) for name, value in vars(error).items()}
        trace = "".join(traceback.format_tb(error.__traceback__))
        return _rebuild, (*parts, attributes, type(error).__qualname__, str(error), trace)


Outcome = float | Raised


def _packed(value: Any) -> bytes:
    try:
        return pickle.dumps(value)
    except Exception:
        return b""


def _unpacked(data: bytes, otherwise: Any = None) -> Any:
    try:
        return pickle.loads(data)
    except Exception:
        return otherwise


def _rebuild(
    whole: bytes,
    kind: bytes,
    args: bytes,
    attributes: dict[str, bytes],
    name: str,
    message: str,
    trace: str,
) -> Raised:
    """pickle calls the class with `args`, which fails or garbles if `__init__` takes others."""
    error: BaseException = RuntimeError(f"the objective raised {name}: {message}")
    with suppress(Exception):
        copy = _unpacked(whole)
        if copy is None or str(copy) != message:
            cls = pickle.loads(kind)
            copy = cls.__new__(cls)
            copy.args = _unpacked(args, (message,))
            vars(copy).update({key: _unpacked(data) for key, data in attributes.items()})
        error = copy
    error.add_note(f"In the worker:\n{trace}")
    return Raised(error)


@dataclass(frozen=True, slots=True)
class Call:
    """The objective with its arguments. It gets a copy of x, which it may change."""

    fun: Callable[..., Any]
    args: tuple[Any, ...]
    with_gradient: bool = False  # SciPy's jac=True

    def value(self, x: Array) -> float:
        f = self.fun(x.copy(), *self.args)
        if isinstance(f, float):
            return float(f)
        if self.with_gradient and isinstance(f, tuple | list) and len(f) == 2:
            f = f[0]
        return read_value(f, "the value of the objective fun")

    def outcome(self, x: Array) -> Outcome:
        try:
            return self.value(x)
        except BaseException as error:
            return Raised(error)


class PickledCall:
    """A call that a worker unpacks itself, so that it can say why that fails, and live on."""

    def __init__(self, call: Call, workers: Any) -> None:
        try:
            self._data = pickle.dumps(call)
        except Exception as error:
            raise ValueError(
                f"workers={workers} needs fun and args that can be pickled ({error}); {ADVICE}"
            ) from None

    def outcome(self, x: Array) -> Outcome:
        try:
            call: Call = pickle.loads(self._data)
        except Exception as error:
            why = "as happens if they are defined in a notebook, at the prompt or in `python -c`"
            return Raised(
                ValueError(f"the workers cannot load fun and args ({error}), {why}; {ADVICE}")
            )
        return call.outcome(x)
