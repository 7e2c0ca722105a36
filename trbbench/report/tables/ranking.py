"""The table under a comparison's headline."""

from __future__ import annotations

import pandas as pd

from trbbench.report.findings.definitions import CERTIFIED_TEXT, RATIO_TEXT, goal_phrase
from trbbench.report.measures.ranking import Ranking
from trbbench.report.measures.ratios import ratio_fields
from trbbench.report.tables.grid import Column, Record
from trbbench.report.tables.table import Table
from trbbench.report.text.wording import counted, number, percent


def ranking_table(ranking: Ranking, baseline: int, prefix: str = "") -> Table | None:
    if len(ranking.solvers) < 2 or not ranking.trusted:
        return None
    goals, cost = ranking.outcomes.goals, ranking.accuracy.cost[ranking.place]
    solved = {f"solved_{g.key}": 100 * s for g, s in zip(goals, ranking.solved, strict=True)}
    data = pd.DataFrame({"solver": ranking.labels, **solved, "fastest": 100 * ranking.fastest})
    data["left"] = ranking.median_left
    ratios = [
        ratio_fields(ranking.accuracy, cost, ranking.problems, s, baseline) for s in ranking.solvers
    ]
    data = data.join(pd.DataFrame(ratios))
    columns = [
        Column.text("solver"),
        *(_percent(data, f"solved_{goal.key}", goal.key, "% solved") for goal in goals),
        _percent(data, "fastest", "% fastest"),
        Column("reduction left", lambda row: number(row["left"], ".0e") if row["left"] else "0"),
        Column.estimate("ratio", "evaluations / baseline"),
        Column.numeric("problems", "on problems"),
    ]
    phrase = goal_phrase(ranking.goal)
    notes = [
        f"Ranked by the runs that reached {phrase}, then by how often a solver got "
        "there in the fewest evaluations (fastest; ties count). An answer solves a problem "
        "to the accuracy τ, which heads each column, if it leaves at most that share of the "
        "possible reduction of f. Reduction left is the median of that share. "
        + (CERTIFIED_TEXT if goals[-1].tau is None else ""),
        f"The baseline is {ranking.outcomes.labels[baseline]}. {RATIO_TEXT}",
    ]
    title = f"The standing on {counted(len(ranking.problems), 'problem')}"
    if len(ranking.problems) < ranking.attempted:
        title = f"The standing on only {len(ranking.problems)} of the {ranking.attempted} problems"
    ranked = data.iloc[ranking.order].reset_index(drop=True)
    return Table(f"{prefix}standing", title, ranked, columns, [*map(str.strip, notes)])


def _percent(data: pd.DataFrame, key: str, label: str, group: str = "") -> Column:
    best = data[key].max()

    def show(row: Record) -> str:
        return percent(row[key] / 100).removesuffix("%")

    return Column(label, show, group, strong=lambda row: row[key] == best > data[key].min())
