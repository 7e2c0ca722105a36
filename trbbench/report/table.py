"""One table, written as CSV for programs and as Markdown, LaTeX and HTML for people."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby
from typing import Any, NamedTuple

import pandas as pd

from trbbench.report import escape
from trbbench.report.latex import floats

Record = Mapping[str, Any]
NOTHING = "–"


def number(value: Any, spec: str = ".0f") -> str:
    return format(value, spec) if not pd.isna(value) and math.isfinite(value) else NOTHING


def with_interval(value: float, low: float, high: float, spec: str = ".2f") -> str:
    ends = "" if math.isnan(low) else f" [{low:{spec}}, {high:{spec}}]"
    return number(value, spec) + ends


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


@dataclass(frozen=True)
class Table:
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
        """The upper header row as (label, span); empty if no column belongs to a group."""
        spans = [(group, len([*run])) for group, run in groupby(c.group for c in self.columns)]
        return spans if any(group for group, _ in spans) else []

    def files(self) -> dict[str, bytes]:
        texts = {"csv": escape.csv_text(self.data), "md": self.markdown(), "tex": self.latex()}
        return {f"tables/{self.name}.{suffix}": text.encode() for suffix, text in texts.items()}

    def markdown(self) -> str:
        def line(cells: Sequence[Cell]) -> str:
            texts = (escape.markdown(text).join(["**" * strong] * 2) for text, strong in cells)
            return f"| {' | '.join(texts)} |"

        rule = "|" + "".join("---|" if column.is_text else "--:|" for column in self.columns)
        table = "\n".join([line([*map(Cell, self.header)]), rule, *map(line, self.body)])
        parts = [f"# {escape.markdown(self.title)}", table, *map(escape.markdown, self.notes)]
        return "\n\n".join(parts) + "\n"

    def latex(self) -> str:
        return floats(self)
