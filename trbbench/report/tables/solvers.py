"""The table with a row for each solver, which every report has."""

from __future__ import annotations

from trbbench.report.findings.definitions import goal_phrase
from trbbench.report.measures.costs import Hits
from trbbench.report.measures.outcomes import Outcomes
from trbbench.report.measures.totals import solver_totals
from trbbench.report.tables.grid import Column
from trbbench.report.tables.table import Table


def summary_table(
    outcomes: Outcomes, hits: Hits, with_time: bool, place: int | None = None
) -> Table:
    """`place` is that of the goal which counts as solving, if not the study's main one."""

    place = outcomes.main_goal if place is None else place
    data = solver_totals(outcomes, hits.cost[place], with_time)
    columns = [Column.text("solver")]
    labels = {"solved %": "% solved", "fastest %": "% wins"}
    columns += [
        Column.numeric(key, labels.get(key, key), ".2f" if key == "seconds" else ".0f")
        for key in data.columns[1:]
    ]
    goal = goal_phrase(outcomes.goals[place])
    note = (
        f"Solved and wins are for {goal}, among the solver's own runs. Wins count ties, and "
        "leave out runs with no rival. Evaluations are totals."
    )
    return Table("summary", "How each solver's runs ended", data, columns, [note])
