"""The sentences under a comparison's headline: its figures, and what they leave out."""

from __future__ import annotations

from typing import TYPE_CHECKING

from trbbench.report.findings.definitions import goal_label, goal_phrase
from trbbench.report.measures.leads import Leads
from trbbench.report.measures.ranking import Ranking
from trbbench.report.text.wording import counted, percent, some

if TYPE_CHECKING:
    from numpy.typing import NDArray

FEW_RUNS = 6  # with fewer, no sign test could call a lead clear


def evidence(ranking: Ranking) -> list[str]:
    labels, outcomes, goal = ranking.labels, ranking.outcomes, ranking.goal
    if not labels or not ranking.trusted:
        return []

    phrase = goal_phrase(goal)

    def ranked(shares: NDArray) -> str:
        order = sorted(ranking.order, key=lambda s: -shares[s])
        return ", ".join(f"{labels[s]} {percent(shares[s])}" for s in order)

    solved, problems = ranking.share, counted(len(ranking.problems), "problem")
    if len(labels) == 1:
        found = [f"{labels[0]} reached {phrase} in {percent(solved[0])} of its runs on {problems}."]
    else:
        repeats = f" in {outcomes.repeats} repeats" * (outcomes.repeats > 1)
        found = [f"Reached {phrase}, on {problems}{repeats}: {ranked(solved)}."]
        if ranking.runs >= FEW_RUNS and (behind := [labels[s] for s in Leads.of(ranking).behind]):
            found[0] += f" {labels[ranking.order[0]]} is clearly ahead of {some(behind, 8)}."
        if solved.any():
            found.append(
                f"Got there in the fewest evaluations, ties included: {ranked(ranking.fastest)}."
            )
    if 0 < len(names := outcomes.names_of(ranking.unsolved)) < len(ranking.problems):
        found.append(f"No solver got there on {counted(len(names), 'problem')}: {some(names)}.")
    if goal.tau is None:
        short = ranking.false_convergences
        counts = ", ".join(f"{labels[s]} {short[s]}" for s in ranking.order)
        found.append(f"Runs that reported convergence short of it: {counts}.")
    main = outcomes.goals[outcomes.main_goal]
    if goal not in (main, main.otherwise):
        usual = goal_label(main.otherwise or main)
        found.append(f"With these inexact values, no solver reached {usual} in half of its runs.")
    return found + _limits(ranking)


def _limits(ranking: Ranking) -> list[str]:
    outcomes, found = ranking.outcomes, []
    if count := ranking.unknown_minima(improved=True):
        found.append(
            f"The minimum of {counted(count, 'problem')} is unknown. The best answer in this "
            "report stands in for it, so some solver always counts as solving."
        )
    if count := ranking.unknown_minima(improved=False):
        found.append(
            f"No solver improved on the start of {counted(count, 'problem')} whose minimum is "
            "unknown, which counts as unsolved."
        )
    if outcomes.repeats == 1 and len(ranking.labels) > 1:
        found.append(
            "Counts move with rounding and chance, and one repeat cannot show by how much."
        )
    if count := ranking.attempted - ranking.common:
        found.append(f"Not counted here: {counted(count, 'problem')} that not every solver ran.")
    if count := ranking.common - len(ranking.problems):
        found.append(f"Not counted here: {counted(count, 'problem')} whose values do not repeat.")
    return found
