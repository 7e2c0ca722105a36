"""Say in a few sentences what the reproduction found. Every word follows from the figures."""

from __future__ import annotations

import math
from collections import Counter

from trbbench.report.paper.effects import CERTAIN, lookup
from trbbench.report.paper.verdict import Judgement
from trbbench.report.table import Table, with_interval
from trbbench.report.uncertainty import Estimate, Verdict


def _is_partial(judgements: list[Judgement]) -> bool:
    return any(j.rows < j.wanted for j in judgements)


def headline(judgements: list[Judgement], repeats: int, ratio: Estimate) -> str:
    """`ratio` is TRB's evaluations over Powell's: the paper's point is that it lies under 1."""
    tally = Counter(j.verdict for j in judgements)
    held, fell = tally[Verdict.REPRODUCED], tally[Verdict.NOT_REPRODUCED]
    if _is_partial(judgements):
        return "No verdict on the whole paper: only part of it was measured"
    if repeats == 1:
        return "No verdict yet: one run a row cannot settle the paper's claims"
    if fell and ratio.high >= 1:
        return "The paper does not replicate: TRB shows no advantage over Powell's codes"
    if fell:
        return "The paper replicates in part: TRB is ahead, but not every figure holds"
    if held > len(judgements) / 2 and ratio.high < 1:
        return "The paper replicates: TRB needs fewer evaluations than Powell's codes"
    return "No verdict: the runs are too noisy to settle the paper's claims"


def verdict_sentences(judgements: list[Judgement], repeats: int) -> list[str]:
    tally = Counter(j.verdict for j in judgements)
    counts = ", ".join(f"{tally[verdict]} {verdict.value}" for verdict in Verdict)
    sentences = [f"The paper's {len(judgements)} quantitative claims: {counts}."]
    if _is_partial(judgements):
        sentences.append("A claim stays undecided until all its rows are measured.")
    if repeats == 1:
        sentences.append("A verdict needs the spread of several repeats, such as --repeats 5.")
    return sentences


def _ratio(ratio: Estimate) -> str:
    return with_interval(ratio.value, ratio.low, ratio.high)


def _direction(ratio: Estimate, fewer: str, more: str, neither: str) -> str:
    if math.isnan(ratio.low):
        return ""
    return ": " + (fewer if ratio.high < 1 else more if ratio.low > 1 else neither)


def effect_sentences(effects: Table) -> list[str]:
    sentences = []
    ours, published = lookup(effects, "trb_end"), lookup(effects, "published_end")
    if not math.isnan(ours.value):
        reading = _direction(ours, "TRB is ahead", "TRB is behind", "neither is clearly ahead")
        sentences.append(
            f"At termination TRB has used {_ratio(ours)} times the evaluations of Powell's codes, "
            f"where the published tables have {published.value:.2f} on the same rows{reading}."
        )
    change = lookup(effects, "change_accuracy")
    if not math.isnan(change.value):
        reading = _direction(change, "it helps", "it hurts", "it makes no clear difference")
        sentences.append(
            f"The paper's one change, the box subproblem, multiplies the evaluations to a given "
            f"accuracy by {_ratio(change)} within the same code{reading}."
        )
    return sentences


def agreement_sentences(summary: Table) -> list[str]:
    total = summary.data.iloc[-1]
    if math.isnan(total["ratio"]):
        return []
    spread = f"; {total['agree']} of {total['judged']} counts agree within the spread"
    return [
        f"Our runs of Powell's codes take {total['ratio']:.2f} times the published evaluations"
        f"{spread if total['judged'] else ''}."
    ]


def certain_sentences(
    effects: Table, everything: list[Judgement], certain: list[Judgement]
) -> list[str]:
    pairs = list(zip(everything, certain, strict=True))
    ratio = lookup(effects, "trb_end", CERTAIN)
    if all(a.wanted == b.wanted for a, b in pairs) or math.isnan(ratio.value):
        return []
    moved = sum(a.verdict != b.verdict for a, b in pairs)
    decided = any(j.verdict != Verdict.UNDECIDED for j in everything + certain)
    verdicts = f", and the verdict changes on {moved} of the claims" if decided else ""
    change = lookup(effects, "change_accuracy", CERTAIN)
    ratios = f"these two ratios are {_ratio(ratio)} and {_ratio(change)}"
    if math.isnan(change.value):  # the control was not run
        ratios = f"our ratio is {_ratio(ratio)}"
    return [f"Without the rows with assumed set-ups, {ratios}{verdicts}."]


def score_sentences(score: Table, labels: list[str]) -> list[str]:
    scores = {label: lookup(score, label) for label in labels}
    parts = [f"{label} {_ratio(s)}" for label, s in scores.items() if not math.isnan(s.value)]
    lead = "The evaluation score, where Powell's codes have 1 and lower is better"
    return [f"{lead}: {', '.join(parts)}."] if parts else []
