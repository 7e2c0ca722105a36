"""One table, written as CSV for programs and as Markdown, LaTeX and HTML for people."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from trbbench.report.tables.grid import Grid
from trbbench.report.tables.latex import floats
from trbbench.report.tables.markdown import markdown_file
from trbbench.report.text import escape


@dataclass(frozen=True)
class Table(Grid):
    def files(self) -> dict[str, bytes]:
        texts = {"csv": escape.csv_text(self.data), "md": self.markdown(), "tex": self.latex()}
        return {f"tables/{self.name}.{suffix}": text.encode() for suffix, text in texts.items()}

    def with_notes(self, notes: Sequence[str]) -> Table:
        return replace(self, notes=[*self.notes, *notes])

    def markdown(self) -> str:
        return markdown_file(self)

    def latex(self) -> str:
        return floats(self)
