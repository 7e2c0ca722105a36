"""A stage is a generator. It yields a point or a batch of them, and is sent the value or values."""

from collections.abc import Callable, Generator
from typing import Any, TypeVar

import numpy as np

from ...kernels.linalg import Array

T = TypeVar("T")
Stage = Generator[Array, Any, T]
_NUMPY_1: Any = np if np.__version__.startswith("1.") else None


def relay(stage: Stage[T], answer: Callable[[Array], Stage[Any]]) -> Stage[T]:
    """Run a stage whose requests go through `answer`. In it, overflow and NaN raise no warning."""
    values = None
    while True:
        try:
            request = _quietly(stage.send, values)
        except StopIteration as stop:
            return stop.value
        values = yield from answer(request)


def _quietly(send: Callable[[Any], Array], values: Any) -> Array:
    if _NUMPY_1 is None:
        with np.errstate(all="ignore"):
            return send(values)
    before = _NUMPY_1.geterrobj()  # there errstate takes a twentieth of a whole solve
    _NUMPY_1.seterrobj([before[0], 0, None])
    try:
        return send(values)
    finally:
        _NUMPY_1.seterrobj(before)


def side_by_side(stages: list[Stage[T]]) -> Stage[list[T]]:
    """Run stages that each ask for one point at a time, so that each round is a batch."""
    results: dict[int, T] = {}
    values: dict[int, Any] = dict.fromkeys(range(len(stages)))
    while True:
        asked = {}
        for k, value in values.items():
            try:
                asked[k] = stages[k].send(value)
            except StopIteration as stop:
                results[k] = stop.value
        if not asked:
            return [results[k] for k in range(len(stages))]
        values = dict(zip(asked, (yield np.array(list(asked.values()))).tolist(), strict=True))
