"""Tables, profiles, the verdict and the HTML page, all made from a store. Runs no solver."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd

    from trbbench.report.table import Table

__all__ = ["Report", "write_report"]


@dataclass(frozen=True)
class Report:
    html: Path
    plots: list[Path]  # the profile plots, as PNG; a PDF and an SVG lie beside each
    summary: pd.DataFrame  # a row per solver
    finding: str
    lead: Table | None = None  # the table under the headline
    lines: Sequence[str] = ()  # the finding in parts: its headline, then each sentence


def write_report(directory: str | Path) -> Report:
    """Write the report of the study stored in `directory`, into that folder."""
    # Imported here so that `trbbench --help` and `escape` do not load matplotlib.
    from trbbench.report.assemble import write_study
    from trbbench.store.study import read_study

    return write_study(read_study(Path(directory)), Path(directory))
