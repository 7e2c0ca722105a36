"""The headline of the reproduction, and the sentences under it. Each follows from the figures."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

from trbbench.report.paper.findings.by_table import (
    early_stop,
    identification,
    overview,
    paragraph,
    shown,
    tables,
)
from trbbench.report.paper.measures.conclusions import (
    Conclusion,
    Direction,
    Results,
    allows_verdict,
    direction,
    is_whole,
)
from trbbench.report.paper.measures.effects import CERTAIN, lookup
from trbbench.report.paper.measures.judgements import Judgement
from trbbench.report.paper.measures.ratios import Measure
from trbbench.report.paper.measures.rerun import BASELINES, TRB
from trbbench.report.paper.measures.rule import Verdict

if TYPE_CHECKING:
    import pandas as pd


COMMITTED = "results/verdict/report.html"


def _overview(found: Results, measure: Measure) -> str:
    return overview({table: trb.ours[measure] for table, (trb, *_) in found.items()})


def paper_headline(found: Results, repeats: int) -> str:
    if not found:
        return "No verdict: no row has runs of both TRB and Powell's code"
    if not allows_verdict(found, repeats):
        scope = "In one run" if repeats == 1 else f"In {repeats} repeats"
        scope += " beside Powell's codes" + (
            "" if is_whole(found) else ", on only part of the paper"
        )
        return f"{scope}, TRB stopped after {_overview(found, Measure.END)}"
    groups = {
        kind: [table for table, (trb, *_) in found.items() if trb.conclusion.kind is kind]
        for kind in (Conclusion.HOLDS, Conclusion.FAILS, Conclusion.UNDECIDED)
    }
    held, failed, undecided = groups.values()
    if not failed and not undecided:
        return "The paper replicates: its finding holds on every table"
    if not held and not failed:
        return "No verdict: the runs are too noisy to settle the paper's findings"
    # A tie that holds is no support for a paper whose point is a gain.
    firsts = [found[table][0] for table in held]
    gains = any(direction(s.ours[s.measure]) is Direction.FEWER for s in firsts)
    opening = (
        "replicates in part" if gains else "is not settled" if undecided else "does not replicate"
    )
    verbs = ("holds", "fails", "is undecided")
    parts = [f"{v} on {tables(g)}" for v, g in zip(verbs, groups.values(), strict=True) if g]
    return f"The paper {opening}: its finding {'; '.join(parts)}"


def opening_sentences(found: Results, repeats: int) -> Iterator[str]:
    """What the headline leaves of the verdict."""
    in_headline = not allows_verdict(found, repeats)
    for measure in [Measure.ACCURACY] if in_headline else Measure:
        if amounts := _overview(found, measure):
            yield f"{measure.capitalize()}, against Powell's codes, TRB needs {amounts}."
    for table, (trb, *_) in found.items():
        if trb.early_stop:
            yield f"The gain on Table {table} comes {trb.early_stop} from stopping at a higher f."


def table_sentences(found: Results, repeats: int) -> Iterator[str]:
    """With repeats, a paragraph for each table. One run has its lines in the leading table."""
    for table, row in found.items():
        if repeats > 1:
            yield paragraph(*row)
        elif early := early_stop(row[0]):
            ratio = shown(row[0].ours[Measure.END])
            yield f"On Table {table} the ratio at termination is {ratio}. {early}"


def reading_sentences(found: Results, readings: Mapping[str, str]) -> Iterator[str]:
    yield from identification(found)
    if readings[TRB] != "literal":
        yield (
            f"In this store trb is the {readings[TRB]} reading, which is now called trb-relative, "
            "and it followed NEWUOA's rules on the rows of Table 4 that have no bounds."
        )
    elif found and len(readings) == 1:
        yield (
            "The paper leaves details of its method open, and these runs follow its text to the "
            "letter. --readings adds two other readings."
        )


def pointer_sentences(found: Results, repeats: int) -> Iterator[str]:
    if not allows_verdict(found, repeats):
        lacks = "One run has no error bars" if repeats == 1 else "Some rows are missing"
        yield (
            f"{lacks}, so this is no verdict on the paper. The verdict, from repeats of every row "
            f"under three readings, is {COMMITTED} in the repository; make verdict runs it again."
        )


def claim_sentences(judgements: list[Judgement]) -> list[str]:
    tally = Counter(j.verdict for j in judgements)
    if tally[Verdict.UNDECIDED] == len(judgements):
        return []
    counts = ", ".join(f"{tally[verdict]} {verdict.value}" for verdict in Verdict)
    sentence = (
        f"The {len(judgements)} figures in the paper's text, such as counts of wins: {counts}."
    )
    if any(j.rows < j.wanted for j in judgements):
        sentence += " A figure stays undecided until all its rows are measured."
    return [sentence]


def effect_sentences(effects: pd.DataFrame) -> list[str]:
    ratios = {table: lookup(effects, "change_accuracy", f"Table {table}") for table in BASELINES}
    if not (amounts := overview(ratios)):
        return []
    return [
        "The paper's one change is a box in place of a ball. To equal accuracy, against the same "
        f"code with a ball, the box needs {amounts}."
    ]


def agreement_sentences(summary: pd.DataFrame) -> list[str]:
    total = summary.iloc[-1]
    if math.isnan(total["ratio"]):
        return []
    spread = f"; {total['agree']} of {total['judged']} counts agree within the spread"
    return [
        f"Our runs of Powell's codes take {total['ratio']:.2f} times the published evaluations"
        f"{spread if total['judged'] else ''}."
    ]


def certain_sentences(
    effects: pd.DataFrame, everything: list[Judgement], certain: list[Judgement]
) -> list[str]:
    pairs = list(zip(everything, certain, strict=True))
    ratio = lookup(effects, "trb_end", CERTAIN)
    if all(a.wanted == b.wanted for a, b in pairs) or math.isnan(ratio.low):
        return []
    moved = sum(a.verdict != b.verdict for a, b in pairs)
    decided = any(j.verdict != Verdict.UNDECIDED for j in everything + certain)
    verdicts = f", and {moved or 'none'} of the figures in the text change verdict" * decided
    return [
        "Without the rows whose set-up we had to assume, the ratio at termination over Tables 2–5 "
        f"goes from {shown(lookup(effects, 'trb_end'))} to {shown(ratio)}{verdicts}."
    ]


def score_sentences(score: pd.DataFrame, labels: list[str]) -> list[str]:
    scores = {label: lookup(score, label) for label in labels}
    parts = [f"{label} {shown(s)}" for label, s in scores.items() if not math.isnan(s.value)]
    lead = "The evaluation score, where Powell's codes have 1 and lower is better"
    return [f"{lead}: {', '.join(parts)}."] if parts else []
