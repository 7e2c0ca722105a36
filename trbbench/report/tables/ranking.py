"""The table under a comparison's headline."""

from __future__ import annotations

import pandas as pd

from trbbench.report.findings.definitions import (
    COCO_TEXT,
    RANKING_TEXT,
    RATIO_TEXT,
    ranking_label,
    solved_texts,
)
from trbbench.report.measures.leads import Leads
from trbbench.report.tables.grid import Column, Record
from trbbench.report.tables.table import Table
from trbbench.report.text.wording import counted, number, percent

BUDGETS = (10, 30, 100, 300)  # evaluations a variable, at which COCO's targets are counted


def ranking_table(leads: Leads, prefix: str = "") -> Table | None:
    ranking = leads.ranking
    if len(ranking.solvers) < 2 or not ranking.trusted:
        return None
    goals = ranking.outcomes.goals
    solved = {f"solved_{g.key}": 100 * s for g, s in zip(goals, ranking.solved, strict=True)}
    data = pd.DataFrame({"solver": ranking.labels, **solved, "fastest": 100 * ranking.fastest})
    data["left"] = ranking.median_left
    data = data.join(pd.DataFrame(ranking.ratios))
    if ranking.coco:
        problems = ranking.outcomes.problems.iloc[ranking.problems]
        most = (problems["maxfev"] / problems["n"]).max()
        shares = {f"{k}n": ranking.share_within(k) for k in BUDGETS if k < most}
        shares["budget"] = ranking.share
        data = data.assign(**{f"targets_{key}": 100 * share for key, share in shares.items()})
        reached = [_percent(data, f"targets_{key}", key, "% of targets within") for key in shares]
        texts = [COCO_TEXT]
    else:
        reached = [_percent(data, f"solved_{g.key}", g.key, "% solved to τ") for g in goals]
        texts = [*solved_texts(ranking.outcomes).values()]
    ratio = f"evaluations / {ranking.outcomes.labels[ranking.baseline]}"
    columns = [
        Column.text("solver"),
        *reached,
        _percent(data, "fastest", "% wins"),
        Column("gap", lambda row: number(row["left"], ".0e") if row["left"] else "0", "median"),
        Column.estimate("ratio", "ratio [95%]", group=ratio),
        Column.numeric("problems", group=ratio),
    ]
    scope = counted(ranking.count, "problem")
    if ranking.count < ranking.attempted:
        scope = f"only {ranking.count} of the {ranking.attempted} problems"
    ranked = data.iloc[leads.order].reset_index(drop=True)
    title = f"Ranking on {scope}, by {ranking_label(ranking)}"
    return Table(f"{prefix}standing", title, ranked, columns, [*texts, RANKING_TEXT, RATIO_TEXT])


def _percent(data: pd.DataFrame, key: str, label: str, group: str = "") -> Column:
    best = data[key].max()

    def show(row: Record) -> str:
        return percent(row[key] / 100).removesuffix("%")

    return Column(label, show, group, strong=lambda row: row[key] == best > data[key].min())
