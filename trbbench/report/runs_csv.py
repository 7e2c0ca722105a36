"""runs.csv: a row for each run of a study."""

from __future__ import annotations

from pathlib import Path

import pandas as pd

from trbbench.report.folder import write_atomically
from trbbench.report.text.escape import csv_text
from trbbench.store.study import read_study


def write_csv(frame: pd.DataFrame, path: str | Path) -> None:
    """Write `csv_text(frame)` as UTF-8, replacing the file in one step."""
    write_atomically(Path(path), csv_text(frame).encode())


def export_runs(folder: Path) -> pd.DataFrame:
    """Write runs.csv, and return its rows."""
    runs = read_study(folder).runs
    write_csv(runs, folder / "runs.csv")
    return runs
