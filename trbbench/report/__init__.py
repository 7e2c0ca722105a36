"""Tables, profiles, the verdict and the HTML page, all made from a store. Runs no solver."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from os import PathLike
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
    scope: Sequence[tuple[str, str]] = ()  # what was run, as terms and their texts
    convergence: Sequence[Path] = ()  # the convergence plots, in the same three formats


def write_report(
    directory: str | Path | Iterable[str | Path],
    *,
    out: str | Path | None = None,
    solvers: str | Iterable[str] | None = None,
    problems: str | Iterable[str] | None = None,
    tau: str | float | Iterable[float] | None = None,
    baseline: str | None = None,
) -> Report:
    """Write the report of the runs stored in `directory`, which may be several folders.

    The keywords are the flags of `trbbench report`. Without `out`, the report of one whole folder
    goes into it, that of a choice into its `selection`, and that of several folders into the
    first one's `merged`.
    """
    # Imported here so that `trbbench --help` and `escape` do not load matplotlib.
    from trbbench.report.assemble import write_request
    from trbbench.report.request import read_request

    folders = [Path(directory)] if isinstance(directory, str | PathLike) else list(directory)
    return write_request(read_request(folders, out, solvers, problems, tau, baseline))
