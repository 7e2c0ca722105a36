"""The verdict by table, in words. Each follows from the figures, and no sentence mixes measures."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping

from trbbench.report.measures.intervals import Estimate
from trbbench.report.paper.findings.definitions import KINDS
from trbbench.report.paper.measures.conclusions import (
    NEAR,
    Conclusion,
    Direction,
    Result,
    Results,
    direction,
    dissenting,
    fitting_readings,
    is_slight,
)
from trbbench.report.paper.measures.ratios import Measure
from trbbench.report.text.wording import counted, listed, with_interval

_VERDICTS = {
    Conclusion.HOLDS: "holds",
    Conclusion.SMALLER: "holds, with a smaller gain",
    Conclusion.FAILS: "does not hold",
    Conclusion.UNDECIDED: "is undecided",
}


def tables(numbers: Iterable[int]) -> str:
    names = [str(number) for number in numbers]
    return f"Table{'s' * (len(names) > 1)} {listed(names)}"


def shown(ratio: Estimate) -> str:
    return with_interval(ratio.value, ratio.low, ratio.high)


def _amount(ratio: Estimate) -> str:
    """`fewer`, `more` or neither, before the word "evaluations"."""
    if direction(ratio) is not Direction.LEVEL:
        return direction(ratio).value
    return "about as many" if math.isnan(ratio.low) else "neither clearly fewer nor more"


def overview(ratios: Mapping[int, Estimate]) -> str:
    """As "fewer evaluations on Tables 4 and 5; more on Table 3". Empty if no table is measured."""
    ratios = {table: ratio for table, ratio in ratios.items() if not math.isnan(ratio.value)}
    parts: list[str] = []
    for way in (Direction.FEWER, Direction.MORE, Direction.LEVEL):
        if group := [table for table, ratio in ratios.items() if direction(ratio) is way]:
            noun = "" if parts else " evaluations"
            parts.append(f"{_amount(ratios[group[0]])}{noun} on {tables(group)}")
    return "; ".join(parts)


def paragraph(trb: Result, *others: Result) -> str:
    """All that is known of one table, by the paper's measure first."""
    claimed = _amount(Estimate(trb.published[trb.measure]))
    verdict = f"the paper's finding, {claimed} evaluations {trb.measure}, "
    verdict += _VERDICTS[trb.conclusion]
    if trb.rows < trb.wanted:
        verdict = f"no verdict from {trb.rows} of its {trb.wanted} rows"
    sentences = [f"Table {trb.table} ({KINDS[trb.table]}): {verdict}."]
    for measure in sorted(Measure, key=lambda measure: measure is not trb.measure):
        sentences += _by_measure(trb, measure)
    if others and trb.rows == trb.wanted:
        sentences += _survival(trb, others)
    return " ".join(sentences)


def _by_measure(trb: Result, measure: Measure) -> Iterator[str]:
    ours, published = trb.ours[measure], trb.published[measure]
    if math.isnan(ours.value):
        return
    beside = "" if math.isnan(published) else f", against the published {published:.2f}"
    slightly = "slightly " * (is_slight(ours) and direction(ours) is not Direction.LEVEL)
    sentence = (
        f"{measure.capitalize()} our TRB needs {slightly}{_amount(ours)}: {shown(ours)}{beside}"
    )
    if measure is trb.measure:
        sentence += f"; it wins {counted(round(trb.wins), 'row')}, against {trb.published_wins:.0f}"
    yield f"{sentence}."
    if measure is Measure.END and (early := early_stop(trb)):
        yield early


def early_stop(trb: Result) -> str:
    share, stops = trb.early_stop, trb.stops
    if not share:
        return ""
    return (
        f"On balance that gain is {share} an earlier stop at a higher f. TRB ends higher on "
        f"{counted(stops.higher, 'row')} and lower on {stops.lower}, and the ratio until both have "
        f"the same final f is {shown(trb.same_final_f)}."
    )


def _survival(trb: Result, others: tuple[Result, ...]) -> Iterator[str]:
    if differing := dissenting(trb, others):
        cases = (
            f"under the {s.reading} reading the finding {_VERDICTS[s.conclusion]} "
            f"({shown(s.ours[s.measure])})"
            for s in differing
        )
        clash = any(Conclusion.UNDECIDED not in (s.conclusion, trb.conclusion) for s in differing)
        opening = (
            "The verdict depends on the reading" if clash else "The readings do not all settle it"
        )
        yield f"{opening}: {'; '.join(cases)}."
    else:
        yield f"The verdict is the same under the {_readings(others)}."
    (other,) = set(Measure) - {trb.measure}
    changed = [s for s in others if direction(s.ours[other]) is not direction(trb.ours[other])]
    if changed:
        cases = (
            f"the {s.reading} reading needs {_amount(s.ours[other])} ({shown(s.ours[other])})"
            for s in changed
        )
        yield f"{other.capitalize()}, {' and '.join(cases)}."


def _readings(results: Iterable[Result]) -> str:
    names = [result.reading for result in results]
    return f"{listed(names)} reading{'s' * (len(names) > 1)}"


def identification(found: Results) -> list[str]:
    """Whether the published ratios at termination single out one of the readings."""
    if not (fits := fitting_readings(found)):
        return []
    always = [r for r in next(iter(fits.values())) if all(r in fit for fit in fits.values())]
    within = f"within {NEAR - 1:.0%} of the published ratio at termination"
    if len(always) == 1:
        return [
            f"Only the {always[0]} reading comes {within} on each of {tables(fits)}. That points "
            "to it, but the printed numbers cannot identify the authors' reading: we tried few."
        ]
    cases = "; ".join(f"on Table {t}, {listed(fit) or 'none'}" for t, fit in fits.items())
    return [
        f"The printed numbers do not identify the authors' reading. These come {within}: {cases}."
    ]
