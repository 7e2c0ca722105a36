"""What a command says of its report: one screen, with the page for the rest."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator
from itertools import accumulate
from typing import TYPE_CHECKING

from trbbench.cli.terminal import Terminal
from trbbench.report.text.escape import one_line
from trbbench.report.text.wording import counted
from trbbench.store.status import Status

if TYPE_CHECKING:
    import pandas as pd

    from trbbench.report import Report
    from trbbench.report.tables.table import Table

LINES, COLUMNS = 26, 100  # with what a run prints before it, 30 lines
MOST_ROWS = 10
MOST_LINES_EACH = 3  # of a sentence, which may quote a user's long message
TERMS = ("Chosen", "Feasible")  # of the report's scope: those that the figures depend on
GAP = "  "


def summarise(report: Report, runs: pd.DataFrame, terminal: Terminal) -> None:
    width = max(min(terminal.width, COLUMNS), 40)

    def wrapped(text: str, style: str = "") -> list[tuple[str, str]]:
        lines = textwrap.wrap(
            one_line(text), width, max_lines=MOST_LINES_EACH, break_on_hyphens=False
        )
        return [(line, style) for line in lines]

    top = [("", ""), *wrapped(f"{report.lines[0]}.", "bold"), ("", "")]
    top += [(line, "") for line in _table(report.lead or report.totals, width)]
    files = [("", ""), *((line, "") for line in _files(report))]
    files.append((f"Report: {report.html}", "bold"))

    # What makes the study less than it seems goes first, since the last may not fit.
    remarks = [wrapped(f"{term}: {text}.") for term, text in report.scope if term in TERMS]
    remarks += [wrapped(text, "yellow") for text in (*_incidents(runs), *report.caveats)]
    remarks += map(wrapped, report.opening)
    room = LINES - len(top) - len(files)
    if sum(map(len, remarks)) > room:
        fitting = sum(lines < room for lines in accumulate(map(len, remarks)))
        more = f"The report has {counted(len(remarks) - fitting, 'more remark')}."
        remarks[fitting:] = [wrapped(more, "dim")]
    for line, style in [*top, *(line for remark in remarks for line in remark), *files]:
        terminal.say(line, style)


def _table(table: Table | None, width: int) -> list[str]:
    """As much of it as fits: long names lose their middle, and then the last columns go."""
    if table is None or not table.rows:
        return []
    rows = [[column.label for column in table.columns]]
    rows += [[one_line(cell.text) for cell in row] for row in table.rows[:MOST_ROWS]]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    excess = sum(widths) + len(GAP) * (len(widths) - 1) - width
    widths[0] = min(widths[0], max(widths[0] - excess, width // 4))
    ends = [end - len(GAP) for end in accumulate(size + len(GAP) for size in widths)]
    count = sum(end <= width for end in ends)

    lines, first = [_cut(one_line(table.title), width), ""], 0
    for label, span in table.groups:
        if label and first < count:
            start = max(ends[first] - widths[first], len(lines[1]) + len(GAP))
            label = _cut(one_line(label), width - start)
            lines[1] = lines[1].ljust(start) + label.rjust(
                ends[min(first + span, count) - 1] - start
            )
        first += span
    for row in rows:
        cells = zip(row[:count], widths, table.columns, strict=False)
        lines.append(
            GAP.join(_cut(t, n).ljust(n) if c.is_text else t.rjust(n) for t, n, c in cells).rstrip()
        )
    if more := table.rows[MOST_ROWS:]:
        lines.append(f"and {len(more)} more")
    return [*filter(None, lines), ""]


def _cut(text: str, most: int) -> str:
    half = max(most - 1, 0) // 2
    return text if len(text) <= most else f"{text[:half]}…{text[len(text) - half :]}"


def _incidents(runs: pd.DataFrame) -> Iterator[str]:
    failed = runs[[Status(status).failed for status in runs.status]] if len(runs) else runs
    if len(failed):
        counts = ", ".join(f"{n} {status}" for status, n in failed.status.value_counts().items())
        yield (
            f"{len(failed)} of {len(runs)} runs failed ({counts}). Their tracebacks are in the "
            "report and in runs.csv; the same command tries them again."
        )


def _files(report: Report) -> Iterator[str]:
    folder = report.html.parent
    if report.plots:
        yield f"Plot:   {report.plots[0]}"
    if report.tables:
        first, *others = report.tables
        yield f"Tables: {first}" + "".join(f" … {t.name}" for t in others[-1:]) + ", .csv, .tex"
    yield f"Runs:   {folder / 'runs.csv'}"
