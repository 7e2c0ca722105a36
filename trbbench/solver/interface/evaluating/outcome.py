"""What an evaluation ends in: a value, or an error that can travel between processes."""

import pickle
import traceback
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from ..problem.outputs import Parts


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


Outcome = float | Parts | Raised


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
