"""What a command says while it works, and at its end. Users' text is never read as markup."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

from rich import box, progress
from rich.console import Console
from rich.table import Table
from rich.text import Text

from trbbench.report.text.escape import printable

if TYPE_CHECKING:
    from trbbench.store.records import Run

LOG_SECONDS = 30  # between lines of progress in a log file
FAILURES_SHOWN = 20


class Terminal:
    def __init__(self, quiet: bool = False) -> None:
        # Plain text in a notebook too, where a live display would need widgets.
        self._console = Console(
            quiet=quiet, force_terminal=sys.stdout.isatty(), force_jupyter=False, highlight=False
        )
        if not self._console.is_terminal:
            self._console.width = 250  # a pipe has no edge to wrap at

    @property
    def width(self) -> int:
        return self._console.width

    def say(self, text: str = "", style: str = "") -> None:
        self._console.print(self._text(text, style), soft_wrap=True)

    def _text(self, text: str, style: str = "") -> Text:
        encoding = self._console.encoding
        return Text(printable(text).encode(encoding, "backslashreplace").decode(encoding), style)

    def warn(self, text: str) -> None:
        self.say(text, "yellow")

    def table(self, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
        cells = [[self._text(str(value)) for value in row] for row in rows]
        table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
        for i, name in enumerate(header):
            numbers = all(row[i].plain[:1] in "-–0123456789" for row in cells)
            table.add_column(
                self._text(name), justify="right" if numbers else "left", overflow="fold"
            )
        for row in cells:
            table.add_row(*row)
        if self._console.is_terminal:
            self._console.print(table)
            return
        for line in self._console.render_lines(table, pad=False):
            self.say("".join(segment.text for segment in line).rstrip())

    @contextmanager
    def progress(self, total: int) -> Iterator[Callable[[Collection[Run]], None]]:
        """A bar on a terminal, and a line now and then elsewhere. Failures show at once."""
        live = self._console.is_terminal and not self._console.quiet and total > 0
        bar = progress.Progress(
            progress.BarColumn(),
            progress.MofNCompleteColumn(),
            progress.TextColumn("runs, longest first"),
            progress.TimeElapsedColumn(),
            console=self._console,
            refresh_per_second=2,
            disable=not live,
        )
        row = bar.add_task("", total=total)
        done, failures, logged = 0, 0, time.monotonic()

        def advance(runs: Collection[Run]) -> None:
            nonlocal done, failures, logged
            done += len(runs)
            bar.update(row, completed=done)
            for run in runs:
                failures += run.status.failed
                if run.status.failed and failures <= FAILURES_SHOWN:
                    self.warn(f"{run.status}: {run.solver} on {run.problem}: {run.message}")
            if not live and (done == total or time.monotonic() > logged + LOG_SECONDS):
                logged = time.monotonic()
                self.say(f"{done}/{total} runs done.")

        with bar:
            yield advance
