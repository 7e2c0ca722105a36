"""Warnings that point at the user's own line."""

import inspect
import warnings
from pathlib import Path

_INTERFACE = Path(__file__).parents[1]


def warn(message: str) -> None:
    """Warn at the first caller outside the solver."""
    frame, level = inspect.currentframe(), 1
    while frame and Path(frame.f_code.co_filename).is_relative_to(_INTERFACE):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, RuntimeWarning, stacklevel=level)
