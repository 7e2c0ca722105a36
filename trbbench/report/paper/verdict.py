"""Apply the rule to each claim, and lay the answers out."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from trbbench.report.paper.claims import CLAIMS, Claim, Unit
from trbbench.report.paper.rerun import OTHER_TARGET, TRB, Rerun, Side
from trbbench.report.table import NOTHING, Column, Table
from trbbench.report.uncertainty import Estimate, Verdict, decide, estimate_sum

CSV_COLUMNS = ["claim", "published", "measured", "low", "high", "verdict"]


@dataclass(frozen=True)
class Judgement:
    claim: Claim
    published: float
    same_rows: float  # the claim's arithmetic on the printed table, over the rows that we measured
    ours: Estimate
    verdict: Verdict
    reason: str
    rows: int
    wanted: int


def weigh(claim: Claim, published: float, values: np.ndarray) -> tuple[Estimate, Verdict, str]:
    """Judge `published` by what each row adds to the figure, `values[row, repeat]`."""
    rows = len(values)
    unit = claim.unit.of_row(rows)
    ours = estimate_sum(values * unit, one_run=True)
    step, scale = (1.0, published) if claim.unit is Unit.AVERAGE else (unit, unit * rows)
    # Half a step allows for whole counts, and for the paper's rounded or cut-off percentages.
    least = 0.0 if values.dtype == bool or claim.unit is Unit.AVERAGE else -scale
    most = math.inf if claim.unit is Unit.AVERAGE else scale
    ours = ours.widened(step / 2).map(lambda end: float(np.clip(end, least, most)))
    return ours, *decide(published, ours, scale, step)


def judge(
    claim: Claim, rerun: Rerun, without: np.ndarray | None = None, baseline: Side | None = None
) -> Judgement:
    """Judge the prose's figure or, `without` some rows, the printed table's on the others."""

    def printed(rows: np.ndarray) -> float:
        sides = rerun.printed[TRB][rows], rerun.printed[rerun.baseline][rows]
        return claim.figure(*sides) if rows.any() else math.nan

    wanted = claim.rows(rerun.ids)
    published = claim.published
    if without is not None and (wanted & without).any():
        wanted, published = wanted & ~without, None
    published = printed(wanted) if published is None else published
    rows = wanted & rerun.measured(TRB, rerun.baseline)
    ours, verdict, reason = Estimate(), Verdict.UNDECIDED, ""
    if rows.any():
        other = baseline or rerun.ours[rerun.baseline]
        values = claim.per_row(rerun.ours[TRB][rows], other[rows])
        ours, verdict, reason = weigh(claim, published, values)
    count, total = int(rows.sum()), int(wanted.sum())
    if count < total or not count:
        verdict, reason = Verdict.UNDECIDED, f"{count} of {total} rows measured"
    return Judgement(claim, published, printed(rows), ours, verdict, reason, count, total)


def judge_all(reruns: Mapping[int, Rerun]) -> list[Judgement]:
    return [judge(claim, reruns[claim.table]) for claim in CLAIMS]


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
            "reason": j.reason,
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
            frame.loc[index, "claim"] += f" [{j.reason}{like}]"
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


def prose_errors(reruns: Mapping[int, Rerun]) -> list[tuple[Claim, float]]:
    """The claims whose figure is not, rounded or cut off, what the printed table gives."""
    errors = []
    for claim in CLAIMS:
        rerun = reruns[claim.table]
        rows = claim.rows(rerun.ids)
        figure = claim.figure(rerun.printed[TRB][rows], rerun.printed[rerun.baseline][rows])
        if claim.published not in (None, round(figure), math.floor(figure)):
            errors.append((claim, figure))
    return errors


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


def judge_certain(reruns: Mapping[int, Rerun]) -> list[Judgement]:
    """Every claim again, without the rows whose set-up is assumed or unidentified."""
    return [judge(claim, reruns[claim.table], reruns[claim.table].doubtful) for claim in CLAIMS]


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


def table6_readings(rerun: Rerun) -> Table:
    """Table 6's percentages under the two doubts about how the paper counted."""
    bobyqa = rerun.ours[rerun.baseline]
    readings = {
        "BOBYQA + 1": (None, replace(bobyqa, figures=bobyqa.figures + 1)),
        "no sineali": (rerun.ids == OTHER_TARGET, None),
    }
    judgements = [
        judge(replace(claim, text=f"{claim.text}, {reading}"), rerun, *how)
        for reading, how in readings.items()
        for claim in CLAIMS
        if claim.table == 6 and claim.unit is Unit.PERCENT
    ]
    note = (
        "The paper's BOBYQA counts appear to be one above the true index. If its TRB counts are "
        "not, ties became wins for TRB: BOBYQA + 1 gives our counts the same bias. On sineali the "
        "paper seems to have given the two solvers different targets."
    )
    return _table("claims-table6", "Two other readings of Table 6", judgements, [note])
