"""Choose the profiles of a study: which problems, which solvers, and what the captions say."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from trbbench.report.figures.profile_sheet import Panel, Sheet
from trbbench.report.figures.solver_styles import study_styles
from trbbench.report.findings.definitions import goal_label
from trbbench.report.measures.costs import Hits
from trbbench.report.measures.outcomes import Outcomes
from trbbench.report.measures.profiles import Cohort, cohorts, performance_ratios, simplex_gradients
from trbbench.report.measures.ranking import Ranking
from trbbench.report.text.wording import counted, listed

MOST_COHORTS = 6
MOST_BANDS = 6
RATIO_LABELS = {False: "evaluations / fewest", True: "log₂(evaluations / fewest)"}


def bands_text(repeats: int, bands: bool = True) -> str:
    spread = ", and bands run from the least to the most" * bands
    return f" Lines are means over {repeats} repeats{spread}." if repeats > 1 else ""


def groups(
    outcomes: Outcomes, solvers: list[int], problems: list[int] | None = None
) -> Iterator[tuple[Cohort, str, str, dict]]:
    """Each cohort, its file name's ending, its caption's ending, and its legend."""
    problems = list(range(len(outcomes.ids))) if problems is None else problems
    found = cohorts(Cohort(problems, solvers).select(outcomes.nfev))
    every_style = study_styles(outcomes)
    for number, part in enumerate(found[:MOST_COHORTS], start=1):
        cohort = Cohort([problems[p] for p in part.problems], [solvers[s] for s in part.solvers])
        labels = [outcomes.labels[s] for s in cohort.solvers]
        text = f" on {_size(outcomes, cohort.problems)}, run by {listed(labels)}."
        # Many bands hide each other, and those of a few problems fill the panel.
        bands = len(labels) <= MOST_BANDS and len(cohort.problems) >= 5
        text += bands_text(outcomes.repeats, bands)
        if number == MOST_COHORTS < len(found):
            text += f" Not plotted: {counted(len(found) - number, 'further group')} of problems."
        legend: dict = {"labels": labels, "styles": [every_style[s] for s in cohort.solvers]}
        yield cohort, f"-{number}" * (number > 1), text, legend | {"bands": bands}


def _size(outcomes: Outcomes, problems: list[int]) -> str:
    levels = outcomes.problems["level"].iloc[problems].nunique()
    return counted(len(outcomes.distinct(problems)), "problem") + f" at {levels} levels" * (
        levels > 1
    )


def _panels(outcomes: Outcomes, cohort: Cohort, values: list[np.ndarray]) -> list[Panel]:
    problems = counted(len(outcomes.distinct(cohort.problems)), "problem")
    pairs = zip(outcomes.goals, values, strict=True)
    return [Panel(f"{goal_label(goal)}, {problems}", part) for goal, part in pairs]


def leading_sheet(ranking: Ranking) -> Sheet | None:
    """The performance profile of just the runs and the goal that the ranking has."""
    outcomes = ranking.outcomes
    for cohort, _, _, legend in groups(outcomes, ranking.solvers, ranking.problems):
        title = f"{goal_label(ranking.goal)}, {_size(outcomes, cohort.problems)}"
        caption = "Performance profile; higher is better."
        caption += bands_text(outcomes.repeats, legend["bands"])
        panel = Panel(title, performance_ratios(ranking.cost[0]))
        return Sheet("profile", caption, [panel], x_label=RATIO_LABELS[True], **legend)
    return None


def accuracy_sheets(
    outcomes: Outcomes,
    hits: Hits,
    solvers: list[int],
    prefix: str = "",
    problems: list[int] | None = None,
) -> list[Sheet]:
    sheets = []
    for cohort, ending, text, legend in groups(outcomes, solvers, problems):
        costs, n = cohort.select(hits.cost), outcomes.n[cohort.problems]
        sheets += [
            Sheet(
                f"{prefix}performance{ending}",
                f"Performance profiles by accuracy{text}",
                _panels(outcomes, cohort, [performance_ratios(cost) for cost in costs]),
                x_label=RATIO_LABELS[True],
                **legend,
            ),
            Sheet(
                f"{prefix}data{ending}",
                f"Data profiles{text}",
                _panels(outcomes, cohort, [simplex_gradients(cost, n) for cost in costs]),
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
            "its budget is unsolved. This rewards stopping early, however poor the answer.",
            [Panel("at termination", performance_ratios(cohort.select(cost)))],
            x_label=RATIO_LABELS[True],
            **legend,
        )
        for cohort, ending, text, legend in groups(outcomes, solvers)
    ]
