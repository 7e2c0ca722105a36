"""The tables of the paper's claims, and verdict.csv."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from trbbench.report.paper.measures.judgements import Judgement, prose_errors
from trbbench.report.paper.measures.rerun import Rerun
from trbbench.report.tables.grid import Column
from trbbench.report.tables.table import Table
from trbbench.report.text.wording import NOTHING

CSV_COLUMNS = ["claim", "published", "measured", "low", "high", "verdict"]


def _reason(j: Judgement) -> str:
    return j.reason or f"{j.rows} of {j.wanted} rows measured"


def _frame(judgements: list[Judgement]) -> pd.DataFrame:
    records = [
        {
            "claim": f"Table {j.claim.table}: {j.claim.text}",
            "published": j.published,
            "published_same_rows": j.same_rows,
            "measured": j.ours.value,
            "low": j.ours.low,
            "high": j.ours.high,
            "verdict": j.verdict.value,
            "reason": _reason(j),
            "rows": j.rows,
        }
        for j in judgements
    ]
    return pd.DataFrame(records).round(2)


def verdict_frame(judgements: list[Judgement]) -> pd.DataFrame:
    """What goes in verdict.csv. A figure from part of a table says so in its claim."""
    frame = _frame(judgements)
    for index, j in enumerate(judgements):
        if j.rows < j.wanted:
            like = f"; the printed table gives {_short(j.same_rows)} on them" if j.rows else ""
            frame.loc[index, "claim"] += f" [{_reason(j)}{like}]"
    return frame[CSV_COLUMNS]


def _short(value: float) -> str:
    if not math.isfinite(value):
        return NOTHING
    return f"{value:.0f}" if abs(value) >= 200 else f"{value:.1f}".removesuffix(".0")


def _columns(same_rows: bool) -> list[Column]:
    def interval(row: Mapping) -> str:
        return (
            NOTHING if math.isnan(row["low"]) else f"{_short(row['low'])} to {_short(row['high'])}"
        )

    figures = {"published": "published", "published_same_rows": "published, same rows"}
    figures = figures if same_rows else {"published": "published"}
    return [
        Column.text("claim"),
        *(
            Column(label, lambda row, key=key: _short(row[key]))  # type: ignore[misc]
            for key, label in (figures | {"measured": "measured"}).items()
        ),
        Column("95% interval", interval),
        Column.text("verdict"),
        Column.text("reason"),
    ]


def _table(name: str, title: str, judgements: list[Judgement], notes: list[str]) -> Table:
    partial = any(0 < j.rows < j.wanted for j in judgements)
    return Table(name, title, _frame(judgements), _columns(partial), notes)


def claims_table(judgements: list[Judgement], reruns: Mapping[int, Rerun]) -> Table:
    errors = [
        f"Table {claim.table}, {claim.text}: {claim.published} in the text, {_short(figure)} from "
        "the table"
        for claim, figure in prose_errors(reruns)
    ]
    notes = [
        "The same arithmetic on the printed tables gives the figures in the paper's text"
        + (f", except these. {'. '.join(errors)}." if errors else "."),
        "The text gives no size for TRB's lead in Figure 1, so it comes from the printed table.",
        "Values of f are compared at seven digits. Table 2 prints most of NEWUOA's cut off after "
        "five, which makes them look lower than they were.",
    ]
    return _table("claims", "The paper's claims", judgements, notes)


def certain_table(everything: list[Judgement], certain: list[Judgement]) -> Table | None:
    pairs = [(a, b) for a, b in zip(everything, certain, strict=True) if a.wanted != b.wanted]
    if not pairs:
        return None
    title = "The claims without the rows whose set-up is assumed or unidentified"
    note = "Here the published figure is worked out from the same rows of the printed table."
    table = _table("claims-certain", title, [b for _, b in pairs], [note])
    data = table.data.assign(verdict_all_rows=[a.verdict.value for a, _ in pairs])
    columns = [*table.columns, Column.text("verdict_all_rows", "with all rows")]
    return replace(table, data=data, columns=columns)


def table6_readings(judgements: list[Judgement]) -> Table:
    note = (
        "The paper's BOBYQA counts appear to be one above the true index. If its TRB counts are "
        "not, ties became wins for TRB: BOBYQA + 1 gives our counts the same bias. On sineali the "
        "paper seems to have given the two solvers different targets."
    )
    return _table("claims-table6", "Two other readings of Table 6", judgements, [note])
