"""What any study has: a row per solver, and a row per problem and solver."""

from __future__ import annotations

import numpy as np
import pandas as pd

from trbbench.report.outcomes import Hits, Outcomes
from trbbench.report.profiles import performance_ratios
from trbbench.report.table import Column, Record, Table, number
from trbbench.store.status import Status


def _percent(hits: np.ndarray, among: np.ndarray) -> np.ndarray:
    runs = among.sum(axis=(0, 2))
    return np.round(100 * (hits & among).sum(axis=(0, 2)) / np.where(runs, runs, np.nan), 1)


def summary_table(
    outcomes: Outcomes, hits: Hits, with_time: bool, place: int | None = None
) -> Table:
    """`place` is that of the goal which counts as solving, if not the study's main one."""

    def count(*statuses: str) -> np.ndarray:
        return np.isin(outcomes.status, statuses).sum(axis=(0, 2))

    place = outcomes.main_goal if place is None else place
    cost = hits.cost[place]
    contested = outcomes.ran & (outcomes.ran.sum(axis=1, keepdims=True) > 1)
    data = pd.DataFrame(
        {
            "solver": outcomes.labels,
            "runs": (outcomes.status != "").sum(axis=(0, 2)),
            **{s.value: count(s.value) for s in (Status.CONVERGED, Status.BUDGET, Status.STALLED)},
            "failed": outcomes.failed.sum(axis=(0, 2)),
            "skipped": count(Status.SKIPPED.value),
            "solved %": _percent(np.isfinite(cost), outcomes.ran),
            "fastest %": _percent(performance_ratios(cost) == 1, contested),
            "evaluations": np.nansum(outcomes.nfev, axis=(0, 2)).astype(int),
        }
    )
    if with_time:
        data["seconds"] = np.nansum(outcomes.column("seconds"), axis=(0, 2)).round(2)
    columns = [Column.text("solver")]
    columns += [Column.numeric(key, spec=".2f" if key == "seconds" else ".0f") for key in data][1:]
    note = (
        f"Solved and fastest are for {outcomes.goals[place].phrase}, among the solver's own runs. "
        "Fastest counts ties, and leaves out runs with no rival. Evaluations are totals."
    )
    return Table("summary", "How each solver's runs ended", data, columns, [note])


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
