"""The contents of the report of `trbbench run`."""

from __future__ import annotations

import numpy as np

from trbbench.report.contents import Contents, Section, read_histories
from trbbench.report.outcomes import Hits, Outcomes, accuracy_among
from trbbench.report.profile_figures import (
    ACCURACY_TEXT,
    accuracy_sheets,
    counted,
    listed,
    termination_sheets,
)
from trbbench.report.profiles import cohorts, performance_ratios
from trbbench.report.summary import ACCURACY, MIDDLE, results_table, summary_table


def comparison_contents(outcomes: Outcomes) -> Contents:
    everyone = list(range(len(outcomes.solvers)))
    accuracy = Hits(outcomes, accuracy_among(everyone))
    convergence = read_histories(outcomes, [accuracy])
    summary = summary_table(outcomes, accuracy, with_time=True)
    sheets = accuracy_sheets(outcomes, accuracy, everyone) + termination_sheets(outcomes, everyone)
    sections = [Section("profiles", "Profiles", ACCURACY_TEXT, sheets)] if sheets else []
    sections.append(
        Section("tables", "Tables", tables=[summary, results_table(outcomes, accuracy)])
    )
    headline, sentences = _finding(outcomes, accuracy.cost[MIDDLE])
    return Contents("A comparison of solvers", headline, sentences, sections, summary, convergence)


def _finding(outcomes: Outcomes, cost: np.ndarray) -> tuple[str, list[str]]:
    """Compare the solvers on the cohort that has the most of them, where all faced the same."""
    groups = cohorts(cost)
    if not groups:
        return "Nothing to compare: no solver completed a problem", []
    cohort = groups[0]
    labels = [outcomes.labels[s] for s in cohort.solvers]
    cost = cohort.select(cost)
    solved = np.isfinite(cost).mean(axis=(0, 2))
    problems = counted(len(cohort.problems), "problem")
    if len(labels) == 1:
        return f"{labels[0]} has no rival in this study", [
            f"It reached the accuracy {ACCURACY} in {solved[0]:.0%} of its runs on {problems}. "
            "Where f* is unknown, that is measured against its own best value."
        ]

    def leaders(shares: np.ndarray) -> list[str]:
        return [labels[s] for s in np.flatnonzero(shares == shares.max())]

    def shares_text(shares: np.ndarray) -> str:
        return ", ".join(f"{labels[s]} {shares[s]:.0%}" for s in np.argsort(-shares, kind="stable"))

    wins = (performance_ratios(cost) == 1).sum(axis=0)  # [solver, repeat]
    fastest = wins.sum(axis=1) / cost[:, 0].size
    sentences = [
        f"Reached the accuracy {ACCURACY}, on {problems} that all ran: {shares_text(solved)}.",
        f"Got there in the fewest evaluations, ties included: {shares_text(fastest)}.",
    ]
    first = leaders(fastest)
    if not solved.any():
        headline = f"No solver reached the accuracy {ACCURACY}"
    elif len(first) > 1:
        headline = f"{listed(first)} need the fewest evaluations equally often"
    else:
        headline = f"{first[0]} most often needs the fewest evaluations"
        if first[0] not in leaders(solved):
            headline += f", but solves fewer problems than {listed(leaders(solved))}"
        if outcomes.repeats > 1:
            leads = np.sum(np.sum(wins >= wins[fastest.argmax()], axis=0) == 1)
            sentences.append(f"{first[0]} leads in {leads} of the {outcomes.repeats} repeats.")
    if outcomes.repeats == 1:
        sentences.append("Counts move with rounding, and one repeat cannot show by how much.")
    if others := sum(len(group.problems) for group in groups[1:]):
        sentences.append(f"Not counted here: {counted(others, 'problem')} that only some ran.")
    return headline, sentences
