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
