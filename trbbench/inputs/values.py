"""What a user's objective returns."""

from typing import Any

import numpy as np


def as_number(value: Any, source: str = "the objective") -> float:
    """A real number, or an array or a text that holds one."""
    if isinstance(value, float):
        return float(value)
    try:
        return float(np.asarray(value).item())
    except (TypeError, ValueError):
        raise TypeError(f"{source} must return one real number, not {value!r:.80}") from None
