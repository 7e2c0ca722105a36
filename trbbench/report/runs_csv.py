"""runs.csv: a row for each run of a study."""

from pathlib import Path

import pandas as pd

from trbbench.report.escape import write_csv
from trbbench.store.study import read_study


def export_runs(folder: Path) -> pd.DataFrame:
    """Write runs.csv, and return its rows."""
    runs = read_study(folder).runs
    write_csv(runs, folder / "runs.csv")
    return runs
