"""What a table holds, in any format: its data, and the columns that turn them into cells."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from trbbench.report.text.wording import number, with_interval

Record = Mapping[str, Any]


@dataclass(frozen=True)
class Column:
    label: str
    show: Callable[[Record], str]
    group: str = ""
    is_text: bool = False
    strong: Callable[[Record], bool] | None = None

    @classmethod
    def text(cls, key: str, label: str = "") -> Column:
        return cls(label or key, lambda row: str(row[key]), is_text=True)

    @classmethod
    def numeric(cls, key: str, label: str = "", spec: str = ".0f", group: str = "") -> Column:
        return cls(label or key, lambda row: number(row[key], spec), group)

    @classmethod
    def estimate(cls, key: str, label: str, spec: str = ".2f", group: str = "") -> Column:
        def show(row: Record) -> str:
            return with_interval(row[key], row[f"{key}_low"], row[f"{key}_high"], spec)

        return cls(label, show, group)


class Cell(NamedTuple):
    text: str
    strong: bool = False


def group_spans(columns: Iterable[Column]) -> list[tuple[str, int]]:
    """The upper header row as (label, span); empty if no column belongs to a group."""
    spans = [(group, len([*run])) for group, run in groupby(c.group for c in columns)]
    return spans if any(group for group, _ in spans) else []


def whole_numbers(values: np.ndarray) -> pd.api.extensions.ExtensionArray:
    """A column of counts, in which one that is not finite is an empty cell."""
    return pd.array(np.where(np.isfinite(values), values, np.nan), dtype="Int64")


@dataclass(frozen=True)
class Grid:
    name: str
    title: str
    data: pd.DataFrame
    columns: Sequence[Column]
    notes: Sequence[str] = ()
    footer: Sequence[Sequence[str]] = field(default_factory=list)
    naming: int = 1  # the leading columns that name a row; each part in LaTeX repeats them

    @cached_property
    def rows(self) -> list[list[Cell]]:
        return [
            [Cell(c.show(record), bool(c.strong and c.strong(record))) for c in self.columns]
            for record in self.data.to_dict("records")
        ]

    @cached_property
    def body(self) -> list[list[Cell]]:
        return [*self.rows, *([*map(Cell, row)] for row in self.footer)]

    @property
    def header(self) -> list[str]:
        """The headings in one row, for formats that have no groups of columns."""
        return [f"{c.group}: {c.label}" if c.group else c.label for c in self.columns]

    @property
    def groups(self) -> list[tuple[str, int]]:
        return group_spans(self.columns)
