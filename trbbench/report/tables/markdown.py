"""A table as a Markdown file."""

from __future__ import annotations

from collections.abc import Sequence

from trbbench.report.tables.grid import Cell, Grid
from trbbench.report.text import escape


def markdown_file(table: Grid) -> str:
    def line(cells: Sequence[Cell]) -> str:
        texts = (escape.markdown(text).join(["**" * strong] * 2) for text, strong in cells)
        return f"| {' | '.join(texts)} |"

    rule = "|" + "".join("---|" if column.is_text else "--:|" for column in table.columns)
    rows = "\n".join([line([*map(Cell, table.header)]), rule, *map(line, table.body)])
    parts = [f"# {escape.markdown(table.title)}", rows, *map(escape.markdown, table.notes)]
    return "\n\n".join(parts) + "\n"
