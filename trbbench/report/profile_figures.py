"""Choose the profiles of a study: which problems, which solvers, and what the captions say."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from trbbench.report.outcomes import TOLERANCES, Hits, Outcomes
from trbbench.report.plots import Panel, Sheet
from trbbench.report.profiles import Cohort, cohorts, performance_ratios, simplex_gradients
from trbbench.report.style import styles

MOST_COHORTS = 6
RATIO_LABELS = {False: "evaluations / fewest", True: "log₂(evaluations / fewest)"}
ACCURACY_TEXT = (
    "Counting evaluations at termination rewards a solver that stops early at a poor point. Here a "
    "problem is solved at the first evaluation that leaves at most a share τ of the possible "
    "reduction, from f at the start to the least value known. Unsolved problems stay in the "
    "denominator. Problems are grouped by the solvers that ran them, so a skipped run is no loss."
)


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def listed(words: list[str]) -> str:
    return f"{', '.join(words[:-1])} and {words[-1]}" if len(words) > 1 else "".join(words)


def tolerance_text(tau: float) -> str:
    return f"1e{np.log10(tau):.0f}"


def bands_text(repeats: int) -> str:
    if repeats == 1:
        return ""
    return f" Lines are means over {repeats} repeats, and bands run from the least to the most."


def _groups(outcomes: Outcomes, solvers: list[int]) -> Iterator[tuple[Cohort, str, str, dict]]:
    """Each cohort, its file name's ending, its caption's ending, and its legend."""
    found = cohorts(outcomes.nfev[:, solvers])
    every_style = styles(outcomes.labels)
    for number, part in enumerate(found[:MOST_COHORTS], start=1):
        cohort = Cohort(part.problems, [solvers[s] for s in part.solvers])
        labels = [outcomes.labels[s] for s in cohort.solvers]
        text = f" on {counted(len(cohort.problems), 'problem')}, run by {listed(labels)}."
        text += bands_text(outcomes.repeats)
        if number == MOST_COHORTS < len(found):
            text += f" Not plotted: {counted(len(found) - number, 'further group')} of problems."
        legend = {"labels": labels, "styles": [every_style[s] for s in cohort.solvers]}
        yield cohort, f"-{number}" * (number > 1), text, legend


def _panels(values: list[np.ndarray]) -> list[Panel]:
    return [
        Panel(f"τ = {tolerance_text(tau)}, {counted(len(part), 'problem')}", part)
        for tau, part in zip(TOLERANCES, values, strict=True)
    ]


def accuracy_sheets(
    outcomes: Outcomes, hits: Hits, solvers: list[int], prefix: str = ""
) -> list[Sheet]:
    sheets = []
    for cohort, ending, text, legend in _groups(outcomes, solvers):
        costs, n = cohort.select(hits.cost), outcomes.n[cohort.problems]
        sheets += [
            Sheet(
                f"{prefix}performance{ending}",
                f"Performance profiles by accuracy{text}",
                _panels([performance_ratios(cost) for cost in costs]),
                x_label=RATIO_LABELS[True],
                **legend,
            ),
            Sheet(
                f"{prefix}data{ending}",
                f"Data profiles{text}",
                _panels([simplex_gradients(cost, n) for cost in costs]),
                x_label="log₂(evaluations / (n + 1))",
                **legend,
            ),
        ]
    return sheets


def termination_sheets(outcomes: Outcomes, solvers: list[int]) -> list[Sheet]:
    cost = outcomes.termination_cost()
    return [
        Sheet(
            f"termination{ending}",
            f"Performance profile by evaluations at termination{text} A run that failed or spent "
            "its budget is unsolved.",
            [Panel("at termination", performance_ratios(cohort.select(cost)))],
            x_label=RATIO_LABELS[True],
            **legend,
        )
        for cohort, ending, text, legend in _groups(outcomes, solvers)
    ]
