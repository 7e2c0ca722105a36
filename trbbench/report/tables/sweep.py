"""The numbers of a sweep's plots."""

from __future__ import annotations

import math

import pandas as pd

from trbbench.report.tables.grid import Column, Record
from trbbench.report.tables.table import Table


def sweep_table(results: pd.DataFrame, goal: str) -> Table:
    def evaluations(row: Record) -> str:
        return "never" if math.isinf(row["evaluations"]) else f"{row['evaluations']:.0f}"

    columns = [
        *(Column.text("level"), Column.text("solver"), Column.numeric("solved", "% solved")),
        Column("evaluations", evaluations, "median"),
        Column.numeric("gap", "relative gap", ".1e", "median"),
    ]
    note = f"Solved is for {goal}. The median is never if more than half of the runs missed."
    data = results.drop(columns=["swept", "line"])
    return Table("sweep", "Each solver at each level", data, columns, [note], naming=2)
