"""What any study has: a row per solver, a row per problem and solver, and what went wrong."""

from __future__ import annotations

import numpy as np
import pandas as pd

from trbbench.report.escape import one_line, without_paths
from trbbench.report.outcomes import TOLERANCES, Hits, Outcomes
from trbbench.report.profile_figures import counted, listed, tolerance_text
from trbbench.report.profiles import performance_ratios
from trbbench.report.table import Column, Record, Table, number
from trbbench.store.status import Status

MIDDLE = 1  # the tolerance that summaries use
ACCURACY = f"τ = {tolerance_text(TOLERANCES[MIDDLE])}"


def _percent(hits: np.ndarray, among: np.ndarray) -> np.ndarray:
    runs = among.sum(axis=(0, 2))
    return np.round(100 * (hits & among).sum(axis=(0, 2)) / np.where(runs, runs, np.nan), 1)


def summary_table(outcomes: Outcomes, hits: Hits, with_time: bool) -> Table:
    def count(*statuses: str) -> np.ndarray:
        return np.isin(outcomes.status, statuses).sum(axis=(0, 2))

    cost = hits.cost[MIDDLE]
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
        f"Solved and fastest are at {ACCURACY}, among the solver's own runs. Fastest counts "
        "ties, and leaves out runs with no rival. Evaluations are totals."
    )
    return Table("summary", "How each solver's runs ended", data, columns, [note])


def results_table(outcomes: Outcomes, hits: Hits) -> Table:
    problem, solver = np.nonzero(outcomes.status[:, :, 0] != "")
    first = (problem, solver, 0)
    data = pd.DataFrame(
        {
            "problem": [without_paths(outcomes.ids[p]) for p in problem],
            "n": outcomes.n[problem],
            "solver": [outcomes.labels[s] for s in solver],
            "status": outcomes.status[first],
            "nfev": pd.array(outcomes.nfev[first], dtype="Int64"),
            "f": outcomes.f[first],
            "outside": pd.array(outcomes.column("outside")[first], dtype="Int64"),
        }
    )
    columns = [
        *(Column.text("problem"), Column.numeric("n"), Column.text("solver")),
        *(Column.text("status"), Column.numeric("nfev", "evaluations")),
        *(Column.numeric("f", "least f", ".6e"), Column.numeric("outside", "outside bounds")),
    ]
    for tau, cost in zip(map(tolerance_text, TOLERANCES), hits.cost, strict=True):
        data[f"hit_{tau}"] = pd.array(np.where(np.isinf(cost), np.nan, cost)[first], dtype="Int64")
        columns.append(_hit_column(tau))
    note = "Repeat 0; runs.csv has every repeat. f means that the accuracy was never reached."
    return Table("results", "Each solver on each problem", data, columns, [note])


def _hit_column(tau: str) -> Column:
    def show(row: Record) -> str:
        missed = pd.isna(row[f"hit_{tau}"]) and not pd.isna(row["nfev"])
        return "f" if missed else number(row[f"hit_{tau}"])

    return Column(tau, show, "evaluations to τ")


def caveats(outcomes: Outcomes) -> list[str]:
    """Sentences on whatever makes the study less than was asked for."""
    runs = outcomes.study.runs
    sentences = []
    for s in np.flatnonzero(~outcomes.ran.any(axis=(0, 2))):
        reason = runs.loc[runs["solver"] == outcomes.solvers[s], "message"].iloc[0]
        reason = one_line(without_paths(reason)).rstrip(".")
        sentences.append(
            f"{outcomes.labels[s]} is missing: all its runs were skipped"
            + (f" ({reason})." if reason else ".")
        )
    if failures := int(outcomes.failed.sum()):
        labels = [outcomes.labels[s] for s in np.flatnonzero(outcomes.failed.any(axis=(0, 2)))]
        sentences.append(f"{counted(failures, 'run')} of {listed(labels)} failed.")
    if outcomes.study.pending:
        sentences.append(
            f"The study is unfinished, with {counted(outcomes.study.pending, 'run')} to go."
        )
    return sentences
