"""The tables with a row for each run of a comparison."""

from __future__ import annotations

import numpy as np
import pandas as pd

from trbbench.report.measures.costs import Accuracy
from trbbench.report.measures.outcomes import Outcomes
from trbbench.report.tables.grid import Column, Record, whole_numbers
from trbbench.report.tables.table import Table
from trbbench.report.text.wording import number


def run_rows(accuracy: Accuracy) -> pd.DataFrame:
    """A row for each run. A goal that was never reached has an empty cell."""
    outcomes = accuracy.outcomes
    p, s, k = runs = np.nonzero(outcomes.status != "")
    data = {
        "problem": np.array(outcomes.names, dtype=object)[p],
        "n": outcomes.n[p],
        "solver": np.array(outcomes.labels, dtype=object)[s],
        "repeat": k,
        "status": outcomes.status[runs],
        "nfev": whole_numbers(outcomes.nfev[runs]),
        "f": outcomes.f[runs],
        "outside": whole_numbers(outcomes.column("outside")[runs]),
    }
    for goal, cost in zip(outcomes.goals, accuracy.cost, strict=True):
        data[f"hit_{goal.key}"] = whole_numbers(cost[runs])
    data |= {"f_at_x": outcomes.f_at_x[runs], "f0": outcomes.f0[runs]}
    data |= {"f_low": accuracy.f_low[p, k], "level": outcomes.problems["level"].to_numpy()[p]}
    if outcomes.constrained.any():
        data["violation"] = outcomes.column("violation")[runs]
    return pd.DataFrame(data)


def results_table(outcomes: Outcomes, per_run: pd.DataFrame) -> Table:
    data = per_run[per_run["repeat"] == 0].drop(columns=["repeat", "f0", "f_low", "level"])
    columns = [
        *(Column.text("problem"), Column.numeric("n"), Column.text("solver")),
        *(Column.text("status"), Column.numeric("nfev", "evaluations")),
    ]
    shown = {"f_at_x": "f at the answer", "f": "least f"}
    if not outcomes.answered[outcomes.ran].any():
        del shown["f_at_x"]
    elif data["f"].equals(data["f_at_x"]):
        del shown["f"]
    columns += [Column.numeric(key, label, ".6e") for key, label in shown.items()]
    if "violation" in data:
        columns.append(Column.numeric("violation", spec=".1e"))
    if data["outside"].any():
        columns.append(Column.numeric("outside", "outside bounds"))
    columns += [_hit_column(goal.key) for goal in outcomes.goals]
    note = "Repeat 0; tables/hits.csv has every repeat. Values of f are true ones, without noise."
    return Table("results", "Each solver on each problem", data, columns, [note], naming=3)


def _hit_column(key: str) -> Column:
    def show(row: Record) -> str:
        missed = pd.isna(row[f"hit_{key}"]) and not pd.isna(row["nfev"])
        return "never" if missed else number(row[f"hit_{key}"])

    return Column(key, show, "evaluations to the accuracy")
