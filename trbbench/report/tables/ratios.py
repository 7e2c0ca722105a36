"""The table of each solver's evaluations over the baseline's."""

from __future__ import annotations

from trbbench.report.findings.definitions import RATIO_TEXT
from trbbench.report.measures.costs import Accuracy
from trbbench.report.measures.ratios import mean_ratios
from trbbench.report.tables.grid import Column
from trbbench.report.tables.table import Table


def ratios_table(
    accuracy: Accuracy, problems: list[int], solvers: list[int], baseline: int, prefix: str = ""
) -> Table | None:
    data = mean_ratios(accuracy, problems, solvers, baseline)
    if data.empty:
        return None
    reached = "runs solved by"
    columns = [
        *(Column.text("solver"), Column.text("tau", "τ")),
        *(Column.estimate("ratio", "ratio [95%]"), Column.numeric("problems")),
        Column.numeric("both", group=reached),
        Column.numeric("solver_only", "solver only", group=reached),
        Column.numeric("baseline_only", "baseline only", group=reached),
        Column.numeric("neither", group=reached),
    ]
    title = f"Evaluations over those of the baseline, {accuracy.outcomes.labels[baseline]}"
    notes = [RATIO_TEXT, "tables/ratios-by-problem.csv names the problems."]
    return Table(f"{prefix}ratios", title, data, columns, notes, naming=2)
