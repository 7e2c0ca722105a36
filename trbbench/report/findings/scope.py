"""What was run, in the few lines that a report opens with."""

from __future__ import annotations

from collections.abc import Iterable

from trbbench.report.findings.definitions import feasibility
from trbbench.report.measures.coco import functions_of
from trbbench.report.measures.goals import exact_among
from trbbench.report.measures.levels import Level
from trbbench.report.measures.outcomes import Outcomes
from trbbench.report.text.escape import one_line, without_paths
from trbbench.report.text.wording import counted, some

CREDITS = {
    "nist": "data and certified values from NIST's Statistical Reference Datasets",
    **dict.fromkeys(["bbob", "bbob-coco"], "functions from the COCO platform"),
}


def scope(outcomes: Outcomes, levels: list[Level]) -> list[tuple[str, str]]:
    """Pairs of a term and its text."""
    problems, settings = outcomes.problems, outcomes.study.settings
    if not len(problems):
        return []
    judged = set(outcomes.study.runs["judged"])
    budget = f"{_span(problems['maxfev'])} evaluations a run"
    facts = {
        "Study": str(settings.get("description", "")),
        "Problems": _problems(outcomes),
        "Feasible": feasibility(outcomes) if outcomes.constrained.any() else "",
        "Variants": _variants(outcomes),
        "Sweep": some([level.label for level in levels], 12),
        "Solvers": some(outcomes.labels, 24),
        "Settings": "; ".join(
            [
                f"{budget}, {counted(outcomes.repeats, 'repeat')}",
                _set_up(settings.get("own_defaults")),
                "runs stored without an answer are judged by their least value"
                if "least" in judged
                else "a run is judged by the true f at the point that it returns",
                *["COCO's targets also count a point that it gave up"]
                * bool(functions_of(outcomes)[exact_among(problems)].any()),
            ]
        ),
        "Chosen": "; ".join(settings.get("chosen", [])),
    }
    return [(term, one_line(without_paths(text))) for term, text in facts.items() if text]


def _span(values: Iterable[int]) -> str:
    least, most = min(values), max(values)
    return f"{least:,}" if least == most else f"{least:,} to {most:,}"


def _set_up(own_defaults: bool | str | None) -> str:
    if own_defaults == "mixed":
        return "some runs have the solver's own default radius and scaling, and some a shared one"
    if own_defaults:
        return "each solver has its own default radius and scaling"
    return "all solvers are given the same start and radii"


def _problems(outcomes: Outcomes) -> str:
    problems = outcomes.problems
    sources = [*dict.fromkeys(name.partition("/")[0] for name in outcomes.names if "/" in name)]
    named = [f"{name} ({CREDITS[name]})" if name in CREDITS else name for name in sources]
    problems = problems.groupby(outcomes.families).head(1)  # one level of each
    bounded = int((problems[["n_lower", "n_upper", "n_both"]].sum(axis=1) > 0).sum())
    count = int((problems["n_constraints"] > 0).sum())
    constrained = f"{count} with constraints, " * bool(count)
    known = int(problems["f_star"].notna().sum())
    return (
        f"{len(problems)}{' from ' * bool(named)}{some(named, 8)}, in {_span(outcomes.n)} "
        f"variables; {bounded or 'none'} with bounds, {constrained}"
        f"{known or 'none'} with a known minimum"
    )


def _variants(outcomes: Outcomes) -> str:
    problems = outcomes.problems
    own_noise = (problems["variants"] == "") & ~exact_among(problems)
    texts = problems["variants"].mask(own_noise, "the objective's own noise")
    if (texts == "").all():
        if (problems["identity"] == "").all() and not outcomes.answered.any():
            return "none recorded; a store without answers does not show a catalogue's variants"
        return "none; solvers see the true values"
    if problems["level"].any():
        return some([*dict.fromkeys(texts.replace("", "none"))], 8)
    counts = texts.replace("", "none").value_counts(sort=False)
    if len(counts) == 1:
        return str(counts.index[0])
    return some([f"{text} on {counted(n, 'problem')}" for text, n in counts.items()], 8)
