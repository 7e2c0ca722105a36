"""A stage is a generator. It yields a point or a batch of them, and is sent the value or values."""

from collections.abc import Callable, Generator
from typing import Any, TypeVar

import numpy as np

from ...kernels.linalg import Array

T = TypeVar("T")
Stage = Generator[Array, Any, T]


def relay(stage: Stage[T], answer: Callable[[Array], Stage[Any]]) -> Stage[T]:
    """Run a stage whose requests go through `answer`. In it, overflow and NaN raise no warning."""
    values = None
    while True:
        try:
            with np.errstate(all="ignore"):
                request = stage.send(values)
        except StopIteration as stop:
            return stop.value
        values = yield from answer(request)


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
