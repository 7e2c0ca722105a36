"""Say in a few sentences what the reproduction found. Every word follows from the figures."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Mapping

from trbbench.report.paper import conclusion_words as words
from trbbench.report.paper.conclusion_words import shown
from trbbench.report.paper.conclusions import Conclusion, Direction, Results, direction
from trbbench.report.paper.effects import CERTAIN, lookup
from trbbench.report.paper.measures import Measure
from trbbench.report.paper.rerun import BASELINES, TRB
from trbbench.report.paper.verdict import Judgement
from trbbench.report.table import Table
from trbbench.report.uncertainty import Verdict

COMMITTED = "results/verdict/report.html"


def _is_whole(found: Results) -> bool:
    return len(found) == len(BASELINES) and all(s.rows == s.wanted for s, *_ in found.values())


def _overview(found: Results, measure: Measure) -> str:
    return words.overview({table: trb.ours[measure] for table, (trb, *_) in found.items()})


def headline(found: Results, repeats: int) -> str:
    if not found:
        return "No verdict: no row has runs of both TRB and Powell's code"
    if repeats == 1 or not _is_whole(found):
        scope = "In one run" if repeats == 1 else f"In {repeats} repeats"
        scope += " beside Powell's codes" + (
            "" if _is_whole(found) else ", on only part of the paper"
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
    parts = [f"{v} on {words.tables(g)}" for v, g in zip(verbs, groups.values(), strict=True) if g]
    return f"The paper {opening}: its finding {'; '.join(parts)}"


def table_sentences(found: Results, repeats: int) -> Iterator[str]:
    """With repeats, a paragraph for each table. One run has its lines in the leading table."""
    in_headline = repeats == 1 or not _is_whole(found)
    for measure in [Measure.ACCURACY] if in_headline else Measure:
        if overview := _overview(found, measure):
            yield f"{measure.capitalize()}, against Powell's codes, TRB needs {overview}."
    for table, row in found.items():
        if repeats > 1:
            yield words.paragraph(*row)
        elif early := words.early_stop(row[0]):
            ratio = shown(row[0].ours[Measure.END])
            yield f"On Table {table} the ratio at termination is {ratio}. {early}"


def reading_sentences(found: Results, readings: Mapping[str, str]) -> Iterator[str]:
    yield from words.identification(found)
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
    if repeats == 1 or not _is_whole(found):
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


def effect_sentences(effects: Table) -> list[str]:
    ratios = {table: lookup(effects, "change_accuracy", f"Table {table}") for table in BASELINES}
    if not (overview := words.overview(ratios)):
        return []
    return [
        "The paper's one change is a box in place of a ball. To equal accuracy, against the same "
        f"code with a ball, the box needs {overview}."
    ]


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
    if all(a.wanted == b.wanted for a, b in pairs) or math.isnan(ratio.low):
        return []
    moved = sum(a.verdict != b.verdict for a, b in pairs)
    decided = any(j.verdict != Verdict.UNDECIDED for j in everything + certain)
    verdicts = f", and {moved or 'none'} of the figures in the text change verdict" * decided
    return [
        "Without the rows whose set-up we had to assume, the ratio at termination over Tables 2–5 "
        f"goes from {shown(lookup(effects, 'trb_end'))} to {shown(ratio)}{verdicts}."
    ]


def score_sentences(score: Table, labels: list[str]) -> list[str]:
    scores = {label: lookup(score, label) for label in labels}
    parts = [f"{label} {shown(s)}" for label, s in scores.items() if not math.isnan(s.value)]
    lead = "The evaluation score, where Powell's codes have 1 and lower is better"
    return [f"{lead}: {', '.join(parts)}."] if parts else []
