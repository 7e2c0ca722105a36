"""What a report holds, before any of it is drawn or written."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import pandas as pd

from trbbench.report.figures.drawing import Drawing
from trbbench.report.figures.profile_sheet import Sheet
from trbbench.report.measures.convergence import Convergence
from trbbench.report.tables.table import Table


@dataclass(frozen=True)
class Section:
    anchor: str
    title: str  # empty if it continues the one before
    text: str = ""
    sheets: Sequence[Sheet | Drawing] = ()
    tables: Sequence[Table] = ()
    folded: Sequence[Table] = ()  # shown on a click
    points: Sequence[str] = ()  # sentences of the finding that stand here, and not at the top

    def with_notes(self, notes: Sequence[str]) -> Section:
        tables, folded = ([t.with_notes(notes) for t in ts] for ts in (self.tables, self.folded))
        return replace(self, tables=tables, folded=folded)


@dataclass(frozen=True)
class Contents:
    kicker: str
    headline: str
    sentences: list[str]
    sections: list[Section]
    summary: Table
    convergence: list[Convergence]
    exports: dict[str, pd.DataFrame]  # by path: the CSV files that no section shows
    definitions: Mapping[str, str]  # by term
    main_tables: Sequence[Table]  # those that the reader came for
    files: dict[str, bytes] = field(default_factory=dict)  # any others
    lead: Table | None = None  # under the headline; on the page, unless a section has it
    figure: Sheet | Drawing | None = None  # beside it on the page
    scope: Sequence[tuple[str, str]] = ()  # what was run, as terms and their texts
    convergence_files: Sequence[Drawing] = ()  # named on the page, which has small plots instead

    @property
    def opening(self) -> list[str]:
        """The sentences that stand under the headline."""
        elsewhere = {point for section in self.sections for point in section.points}
        return [sentence for sentence in self.sentences if sentence not in elsewhere]

    @property
    def figures(self) -> list[Sheet | Drawing]:
        """Those on the page."""
        sheets = (sheet for section in self.sections for sheet in section.sheets)
        return [*filter(None, [self.figure]), *sheets]

    @property
    def section_tables(self) -> list[Table]:
        return [table for section in self.sections for table in (*section.tables, *section.folded)]

    def with_notes(self, notes: Sequence[str]) -> Contents:
        """With these notes under every table."""
        sections = [section.with_notes(notes) for section in self.sections]
        return replace(self, sections=sections, lead=self.lead and self.lead.with_notes(notes))
