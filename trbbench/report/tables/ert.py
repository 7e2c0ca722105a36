"""COCO's table of expected running times."""

from __future__ import annotations

import math

from trbbench.report.findings.definitions import ERT_TEXT
from trbbench.report.measures.coco import TABULATED, RunTimes, expected_run_times
from trbbench.report.measures.profiles import Cohort
from trbbench.report.tables.grid import Column, Record
from trbbench.report.tables.table import Table


def ert_table(times: RunTimes, members: Cohort) -> Table | None:
    data = expected_run_times(times, members.problems, members.solvers)
    if data.empty:
        return None
    naming = [Column.text("function"), Column.numeric("n")]
    naming += [Column.text("level")] * bool(data["level"].any()) + [Column.text("solver")]
    columns = [*naming, Column.numeric("runs"), *map(_target, TABULATED)]
    return Table("ert", "Expected running times", data, columns, [ERT_TEXT], naming=len(naming))


def _target(key: str) -> Column:
    def show(row: Record) -> str:
        ert, successes = row[f"ert_{key}"], row[f"successes_{key}"]
        if math.isinf(ert):
            return "∞"
        return f"{ert:.0f}" + f" ({successes})" * (successes < row["runs"])

    return Column(key, show, "ERT to f − f* ≤")
