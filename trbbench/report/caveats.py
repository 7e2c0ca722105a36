"""Sentences on whatever makes a study less than it seems. They follow the finding."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from trbbench.report.accuracy import ROUNDING
from trbbench.report.escape import one_line, without_paths
from trbbench.report.goals import USUAL
from trbbench.report.outcomes import Outcomes
from trbbench.report.profile_figures import counted, listed, some


def caveats(outcomes: Outcomes) -> list[str]:
    found = [*_luck(outcomes), *_gaps(outcomes), *_violations(outcomes)]
    if outcomes.study.settings.get("kind") != "tables":  # the paper's starts are its own
        found += [*_poor_answers(outcomes), *_remarks(outcomes)]
    return [one_line(without_paths(text)) for text in (*found, *outcomes.study.notes)]


def _named(outcomes: Outcomes, chosen: np.ndarray) -> str:
    return some([outcomes.names[p] for p in np.flatnonzero(chosen)])


def _luck(outcomes: Outcomes) -> Iterator[str]:
    varying = outcomes.problems["unrepeatable"].to_numpy(bool)
    if varying.any():
        yield (
            f"Warning: the values of {_named(outcomes, varying)} do not repeat, so noise can pass "
            "for progress there. Name the function without noise as the "
            "catalogue's true_objective (in Python, true_fun) to judge by it."
        )
    unanswered = (outcomes.ran & ~outcomes.answered).any(axis=(1, 2))
    if (lucky := unanswered & outcomes.problems["inexact"].to_numpy(bool)).any():
        yield (
            f"Warning: runs on {_named(outcomes, lucky)} were stored without their answers. They "
            "are judged by the least true value that they met, which credits luck under noise; "
            "run the study again to judge by answers."
        )


def _gaps(outcomes: Outcomes) -> Iterator[str]:
    runs = outcomes.study.runs
    for s in np.flatnonzero(~outcomes.ran.any(axis=(0, 2))):
        reason = runs.loc[runs["solver"] == outcomes.solvers[s], "message"].iloc[0].rstrip(". \n")
        yield f"{outcomes.labels[s]} is missing: all its runs were skipped" + (
            f" ({reason})." if reason else "."
        )
    if failures := int(outcomes.failed.sum()):
        labels = [outcomes.labels[s] for s in np.flatnonzero(outcomes.failed.any(axis=(0, 2)))]
        yield f"{counted(failures, 'run')} of {listed(labels)} failed."
    if outcomes.study.pending:
        yield f"The study is unfinished, with {counted(outcomes.study.pending, 'run')} to go."


def _violations(outcomes: Outcomes) -> Iterator[str]:
    outside = np.nan_to_num(outcomes.column("outside"))
    # A run that saw valid values, and yet has none at its answer.
    invalid = outcomes.answered & np.isfinite(outcomes.f) & ~np.isfinite(outcomes.f_at_x)
    for s, label in enumerate(outcomes.labels):
        if count := int(outside[:, s].sum()):
            yield (
                f"{label} evaluated {counted(count, 'point')} outside the bounds of "
                f"{_named(outcomes, outside[:, s].any(axis=1))}; such points count as "
                "evaluations, and their values are ignored."
            )
        if count := int(invalid[:, s].sum()):
            yield (
                f"In {counted(count, 'run')} on {_named(outcomes, invalid[:, s].any(axis=1))}, "
                f"{label} returned a point outside the bounds or without a value of f, which "
                "counts as unsolved."
            )


def _poor_answers(outcomes: Outcomes) -> Iterator[str]:
    """With exact values this is mostly a slip, such as a point in the solver's own scaling."""
    exact = ~(outcomes.problems["inexact"] | outcomes.problems["unrepeatable"]).to_numpy(bool)
    with np.errstate(over="ignore", invalid="ignore"):
        allowed = USUAL * abs(outcomes.f0 - outcomes.f) + ROUNDING * abs(outcomes.f)
        poor = (outcomes.f_at_x - outcomes.f > allowed) & exact[:, None, None]
    for s in np.flatnonzero(poor.any(axis=(0, 2))):
        yield (
            f"In {counted(int(poor[:, s].sum()), 'run')} on "
            f"{_named(outcomes, poor[:, s].any(axis=1))}, {outcomes.labels[s]} returned a worse "
            "point than the best that it had evaluated, and is judged by the one returned."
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
