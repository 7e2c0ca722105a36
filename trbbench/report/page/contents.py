"""What a report holds, before any of it is drawn or written."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import pandas as pd

from trbbench.report.figures.drawing import Drawing
from trbbench.report.figures.profile_sheet import Sheet
from trbbench.report.measures.convergence import Convergence
from trbbench.report.tables.table import Table


@dataclass(frozen=True)
class Section:
    anchor: str
    title: str
    text: str = ""
    sheets: Sequence[Sheet | Drawing] = ()
    tables: Sequence[Table] = ()
    folded: Sequence[Table] = ()  # shown on a click


@dataclass(frozen=True)
class Contents:
    kicker: str
    headline: str
    sentences: list[str]
    sections: list[Section]
    summary: Table
    convergence: list[Convergence]
    exports: dict[str, pd.DataFrame]  # by path: the CSV files that no section shows
    files: dict[str, bytes] = field(default_factory=dict)  # any others
    lead: Table | None = None  # directly under the headline, on the page and on the terminal
    scope: Sequence[tuple[str, str]] = ()  # what was run, as terms and their texts
    convergence_files: Sequence[Drawing] = ()  # named on the page, which has small plots instead
