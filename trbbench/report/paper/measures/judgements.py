"""Apply the rule to each of the paper's claims."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from trbbench.report.measures.intervals import Estimate
from trbbench.report.paper.measures.claims import CLAIMS, Claim, Unit
from trbbench.report.paper.measures.rerun import OTHER_TARGET, TRB, Rerun, Side
from trbbench.report.paper.measures.rule import Verdict, weigh


@dataclass(frozen=True)
class Judgement:
    claim: Claim
    published: float
    same_rows: float  # the claim's arithmetic on the printed table, over the rows that we measured
    ours: Estimate
    verdict: Verdict
    reason: str  # the rule's; empty if rows are missing, so that it was not applied
    rows: int
    wanted: int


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
        verdict, reason = Verdict.UNDECIDED, ""
    return Judgement(claim, published, printed(rows), ours, verdict, reason, count, total)


def judge_all(reruns: Mapping[int, Rerun]) -> list[Judgement]:
    return [judge(claim, reruns[claim.table]) for claim in CLAIMS]


def judge_certain(reruns: Mapping[int, Rerun]) -> list[Judgement]:
    """Every claim again, without the rows whose set-up is assumed or unidentified."""
    return [judge(claim, reruns[claim.table], reruns[claim.table].doubtful) for claim in CLAIMS]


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


def judge_table6_doubts(rerun: Rerun) -> list[Judgement]:
    """Table 6's percentages under the two doubts about how the paper counted."""
    bobyqa = rerun.ours[rerun.baseline]
    readings = {
        "BOBYQA + 1": (None, replace(bobyqa, figures=bobyqa.figures + 1)),
        "no sineali": (rerun.ids == OTHER_TARGET, None),
    }
    return [
        judge(replace(claim, text=f"{claim.text}, {reading}"), rerun, *how)
        for reading, how in readings.items()
        for claim in CLAIMS
        if claim.table == 6 and claim.unit is Unit.PERCENT
    ]
