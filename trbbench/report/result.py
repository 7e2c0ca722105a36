"""What `write_report` returns."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd

    from trbbench.report.tables.table import Table


@dataclass(frozen=True)
class Report:
    html: Path
    plots: list[Path]  # the profile plots, as PNG; a PDF and an SVG lie beside each
    summary: pd.DataFrame  # a row per solver
    finding: str
    lead: Table | None = None  # the table under the headline
    lines: Sequence[str] = ()  # the finding in parts: its headline, then each sentence
    scope: Sequence[tuple[str, str]] = ()  # what was run, as terms and their texts
    convergence: Sequence[Path] = ()  # the convergence plots, in the same three formats
    opening: Sequence[str] = ()  # the sentences that the page has under its headline
    caveats: Sequence[str] = ()  # the last of `lines`: what makes the study less than it seems
    tables: Sequence[Path] = ()  # the main tables, as Markdown; CSV and LaTeX lie beside each
    totals: Table | None = None  # `summary` as a table
