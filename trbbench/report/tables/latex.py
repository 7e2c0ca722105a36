"""A table as LaTeX floats for `\\input` that need no package.

A tabular breaks neither across pages nor at the margin, so a large table is set in parts that
share one number. If a part is still too wide and graphicx is loaded, it shrinks with its notes.
"""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from itertools import groupby

from trbbench.report.tables.grid import Cell, Grid, group_spans
from trbbench.report.text import escape

LINES = 45  # in a part
# Widths are in characters of \scriptsize, 3.5 pt each on average.
PAGE = 136  # 17 cm
ROOMY = 85  # up to here, \footnotesize fits the 12 cm of LaTeX's article
PADDING = 2
WRAPPED = 44  # a column of longer text wraps at this width


def floats(table: Grid) -> str:
    widths = _widths(table)
    heights = [max(math.ceil(len(cell.text) / WRAPPED) for cell in row) for row in table.rows]
    parts = [(rows, columns) for columns in _across(table, widths) for rows in _down(heights)]
    small = sum(widths) > ROOMY or sum(heights) > LINES * 0.7
    texts = []
    for number, (rows, columns) in enumerate(parts):
        notes = table.notes if number == len(parts) - 1 else ()
        texts.append(_float(table, _tabular(table, rows, columns), number, notes, small))
    # LaTeX can hold only so many floats back.
    return ("\\clearpage\n" if len(parts) > 3 else "").join(texts)


def _longest(table: Grid, column: int) -> int:
    return max([len(table.columns[column].label), *(len(row[column].text) for row in table.body)])


def _widths(table: Grid) -> list[int]:
    return [PADDING + min(_longest(table, c), WRAPPED) for c in range(len(table.columns))]


def _across(table: Grid, widths: list[int]) -> list[list[int]]:
    """The columns of each part. Each starts with those that name a row, and keeps groups whole."""
    naming = list(range(min(table.naming, len(widths))))
    rest = range(len(naming), len(widths))
    parts = [list(naming)]
    for _, run in groupby(rest, lambda c: table.columns[c].group or c):
        block = list(run)
        if parts[-1] != naming and sum(widths[c] for c in parts[-1] + block) > PAGE:
            parts.append(list(naming))
        parts[-1] += block
    return parts


def _down(heights: list[int]) -> list[range]:
    starts, lines = [0], 0
    for row, height in enumerate(heights):
        if lines + height > LINES and lines:
            starts.append(row)
            lines = 0
        lines += height
    return [range(a, b) for a, b in zip(starts, [*starts[1:], len(heights)], strict=True)]


def _tabular(table: Grid, rows: range, columns: list[int]) -> list[str]:
    def line(cells: Sequence[Cell]) -> str:
        texts = ((escape.latex(cells[c].text), cells[c].strong) for c in columns)
        return " & ".join(rf"\textbf{{{t}}}" if strong else t for t, strong in texts) + r" \\"

    def alignment(c: int) -> str:
        if any(len(table.rows[r][c].text) > WRAPPED for r in rows):
            return rf"p{{{WRAPPED * 4}pt}}"
        return "l" if table.columns[c].is_text else "r"

    spans = group_spans(table.columns[c] for c in columns)
    groups = " & ".join(rf"\multicolumn{{{n}}}{{c}}{{{escape.latex(g)}}}" for g, n in spans)
    footer = table.body[len(table.rows) :] if table.footer and rows.stop == len(table.rows) else []
    return [
        rf"\begin{{tabular}}{{{''.join(map(alignment, columns))}}}",
        r"\hline",
        *([groups + r" \\"] if spans else []),
        " & ".join(escape.latex(table.columns[c].label) for c in columns) + r" \\",
        r"\hline",
        *(line(table.rows[r]) for r in rows),
        *([r"\hline", *map(line, footer)] if footer else []),
        r"\hline",
        r"\end{tabular}%",
    ]


def _float(table: Grid, tabular: list[str], part: int, notes: Sequence[str], small: bool) -> str:
    # LaTeX numbers a caption itself, so the paper's number moves to the end.
    title = escape.latex(re.sub(r"^(Table \d)\. (.*)", r"\2 (the paper's \1)", table.title))
    caption = rf"\caption{{{title}}}\label{{tab:{table.name}}}"
    if part:
        # The same number, no line in the list of tables, and for hyperref an anchor of its own.
        caption = (
            r"\addtocounter{table}{-1}\renewcommand{\addcontentsline}[3]{}"
            rf"\def\theHtable{{\thetable.{part}}}\caption{{{title} (continued)}}"
        )
    width = r"\ifdim\wd\trbtable>\linewidth\wd\trbtable\else\linewidth\fi"
    lines = [
        r"\begin{table}[htbp]",
        rf"{caption}\smallskip",
        r"\scriptsize" if small else r"\footnotesize",
        r"\setlength{\tabcolsep}{4pt}\renewcommand{\arraystretch}{1.15}",
        r"\providecommand{\resizebox}[3]{#3}\ifdefined\trbtable\else\newsavebox\trbtable\fi",
        r"\sbox\trbtable{%",
        *tabular,
        "}%",
        rf"\resizebox{{\linewidth}}{{!}}{{\begin{{minipage}}{{{width}}}",
        r"\centering\usebox\trbtable\par\smallskip\raggedright",
        *(rf"\par {escape.latex(note)}" for note in notes),
        r"\end{minipage}}",
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"
