"""Counts, lists and numbers, as every sentence, caption and cell writes them."""

from __future__ import annotations

import math
from typing import Any

import pandas as pd

NOTHING = "–"


def number(value: Any, spec: str = ".0f") -> str:
    return format(value, spec) if not pd.isna(value) and math.isfinite(value) else NOTHING


def with_interval(value: float, low: float, high: float, spec: str = ".2f") -> str:
    ends = "" if math.isnan(low) else f" [{low:{spec}}, {high:{spec}}]"
    return number(value, spec) + ends


def percent(share: float) -> str:
    """Whole percents, but never 0% for some or 100% for not all."""
    return number(100 * share, ".0f" if share in (0, 1) or 0.005 < share < 0.995 else ".2f") + "%"


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def listed(words: list[str]) -> str:
    return f"{', '.join(words[:-1])} and {words[-1]}" if len(words) > 1 else "".join(words)


def some(words: list[str], most: int = 4) -> str:
    """A list that is cut short if it is long."""
    rest = len(words) - most + 1
    return listed(words if len(words) <= most else [*words[: most - 1], f"{rest} more"])
