"""Sentences on whatever makes a study less than it seems. They follow the finding."""

from __future__ import annotations

from collections.abc import Iterator

from trbbench.report.findings.advantages import advantages
from trbbench.report.measures.anomalies import (
    failed_runs,
    idle_solvers,
    infeasible_answers,
    invalid_answers,
    judged_by_luck,
    missing_solvers,
    points_outside,
    poor_answers,
    skipped_runs,
    unread_answers,
    unrepeatable_problems,
)
from trbbench.report.measures.outcomes import Outcomes
from trbbench.report.text.escape import one_line, without_paths
from trbbench.report.text.wording import counted, listed, some


def caveats(outcomes: Outcomes) -> list[str]:
    found = [*_luck(outcomes), *_gaps(outcomes), *_violations(outcomes)]
    # The paper's starts are its own, and its report has a section for further solvers.
    if not outcomes.study.is_paper:
        found = [*advantages(outcomes), *found, *_poor_answers(outcomes), *_remarks(outcomes)]
    return [one_line(without_paths(text)) for text in (*found, *outcomes.study.notes)]


def _named(outcomes: Outcomes, problems: list[int]) -> str:
    return some(outcomes.distinct(problems), 3)


def _luck(outcomes: Outcomes) -> Iterator[str]:
    if varying := unrepeatable_problems(outcomes):
        yield (
            f"Warning: the values of {_named(outcomes, varying)} do not repeat, so noise can pass "
            "for progress there. Name the function without noise as the "
            "catalogue's true_objective (in Python, true_fun) to judge by it."
        )
    if lucky := judged_by_luck(outcomes):
        yield (
            f"Warning: runs on {_named(outcomes, lucky)} were stored without their answers. They "
            "are judged by the least true value that they met, which credits luck under noise; "
            "run the study again to judge by answers."
        )


def _reason(outcomes: Outcomes, solver: int) -> str:
    """Why its runs were skipped."""
    runs = outcomes.study.runs
    skipped = runs[(runs["solver"] == outcomes.solvers[solver]) & (runs["status"] == "skipped")]
    reasons = dict.fromkeys(message.rstrip(". \n") for message in skipped["message"])
    return some([*filter(None, reasons)], 3)


def _gaps(outcomes: Outcomes) -> Iterator[str]:
    for s in missing_solvers(outcomes):
        reason = _reason(outcomes, s)
        yield f"{outcomes.labels[s]} is missing: all its runs were skipped" + (
            f" ({reason})." if reason else "."
        )
    for s in idle_solvers(outcomes):
        yield f"{outcomes.labels[s]} never called the objective, and is not ranked."
    for s, tally in skipped_runs(outcomes).items():
        yield (
            f"Skipped {tally.times} of the runs of {outcomes.labels[s]}: "
            f"{_reason(outcomes, s) or 'it gave no reason'}."
        )
    if failed := failed_runs(outcomes):
        failures = sum(tally.times for tally in failed.values())
        labels = [outcomes.labels[s] for s in failed]
        yield f"{counted(failures, 'run')} of {listed(labels)} failed."
    if outcomes.study.pending:
        yield f"The study is unfinished, with {counted(outcomes.study.pending, 'run')} to go."


def _violations(outcomes: Outcomes) -> Iterator[str]:
    outside, invalid = points_outside(outcomes), invalid_answers(outcomes)
    unread = unread_answers(outcomes)
    if infeasible := infeasible_answers(outcomes):
        counts = ", ".join(f"{outcomes.labels[s]} {tally.times}" for s, tally in infeasible.items())
        yield f"Answers that violate a constraint, and so solve nothing: {counts}."
    for s, label in enumerate(outcomes.labels):
        if tally := outside.get(s):
            yield (
                f"{label} evaluated {counted(tally.times, 'point')} outside the bounds of "
                f"{_named(outcomes, tally.problems)}; such points count as "
                "evaluations, and their values are ignored."
            )
        if tally := unread.get(s):
            yield (
                f"In {counted(tally.times, 'run')} on {_named(outcomes, tally.problems)}, the "
                f"answer of {label} was not understood, so its best-looking point was judged."
            )
        if tally := invalid.get(s):
            yield (
                f"In {counted(tally.times, 'run')} on {_named(outcomes, tally.problems)}, "
                f"{label} returned a point outside the bounds or without a value of f, which "
                "counts as unsolved."
            )


def _poor_answers(outcomes: Outcomes) -> Iterator[str]:
    for s, tally in poor_answers(outcomes).items():
        yield (
            f"In {counted(tally.times, 'run')} on "
            f"{_named(outcomes, tally.problems)}, {outcomes.labels[s]} returned a worse "
            "point than the best that it had evaluated. The tolerances τ judge the one returned."
        )


def remarks(outcomes: Outcomes) -> list[tuple[str, str]]:
    """Each problem that has a remark, such as that its start was moved, with the remark."""
    texts = map(without_paths, outcomes.problems["remark"])
    return [(name, text) for name, text in zip(outcomes.names, texts, strict=True) if text]


def _remarks(outcomes: Outcomes) -> list[str]:
    found = [f"{name}: {text.rstrip('.')}." for name, text in remarks(outcomes)]
    if len(found) <= 3:
        return found
    return [*found[:2], f"The page has such remarks on {len(found) - 2} more problems."]
