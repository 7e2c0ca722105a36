"""The finding of a comparison. A solver is named first only if its lead is clear."""

from __future__ import annotations

import numpy as np
from scipy.special import bdtr

from trbbench.report.profile_figures import counted, listed, some
from trbbench.report.profiles import Cohort
from trbbench.report.standing import Standing, percent
from trbbench.report.uncertainty import LEVEL, estimate_sum

MOST_NAMED = 5  # solvers in a headline
FEW_RUNS = 6  # with fewer, no sign test could call a lead clear


def is_ahead(ours: np.ndarray, theirs: np.ndarray) -> bool:
    """Whether one solver's successes, as [problem, repeat], clearly outnumber another's.

    It must be ahead on two thirds of the problems, or on enough for a sign test. With several
    repeats, the 95% interval of its lead over the repeats must lie above 0 too.
    """
    lead = ours - theirs
    by_problem = lead.sum(axis=1)
    won, lost = int(np.sum(by_problem > 0)), int(np.sum(by_problem < 0))
    widespread = 3 * won >= 2 * len(lead) or (
        won > lost and 2 * bdtr(lost, won + lost, 0.5) < 1 - LEVEL
    )
    return widespread and (lead.shape[1] == 1 or estimate_sum(lead, one_run=False).low > 0)


def _leader(successes: np.ndarray) -> int | None:
    """The solver that is ahead of each other one, in `successes[problem, solver, repeat]`."""
    first = int(successes.sum(axis=(0, 2)).argmax())
    rivals = (s for s in range(successes.shape[1]) if s != first)
    return first if all(is_ahead(successes[:, first], successes[:, s]) for s in rivals) else None


def _outruns(cost: np.ndarray, solver: int) -> bool:
    """Whether its wins come from speed, and not only from runs that its rivals missed."""
    ours = cost[:, [solver]]
    both = np.isfinite(ours) & np.isfinite(cost)
    won, lost = ((both & faster).sum(axis=(0, 2)) for faster in (ours < cost, ours > cost))
    return bool(won.any() and (won >= lost).all())


def headline(standing: Standing) -> str:
    labels = standing.labels
    if not labels:
        return "Nothing to compare: no solver completed a problem"
    if len(labels) == 1:
        alone = standing.entrants == 1
        return (
            f"{labels[0]} has no rival in this study"
            if alone
            else "Nothing to compare: no two solvers completed the same problem"
        )
    if not standing.trusted:
        return "No ranking: the values of f do not repeat, and no true function is named"
    if 2 * standing.common < standing.attempted:
        return (
            f"No overall ranking: the solvers have only {standing.common} of "
            f"{standing.attempted} problems in common"
        )
    text = _claim(standing)
    if len(standing.problems) < standing.attempted:
        text += f", on {len(standing.problems)} of the {standing.attempted} problems"
    return text


def _claim(standing: Standing) -> str:
    labels, goal, solved = standing.labels, standing.goal, standing.solved[standing.place]
    if not standing.accuracy.improved[standing.problems].any():
        return "No solver improved on the start"
    if not solved.any():
        return f"No solver reached {goal.phrase}"
    hit = standing.tally(np.isfinite(standing.cost))
    surest, fastest = _leader(hit), _leader(standing.tally(standing.wins))
    if fastest is not None and not _outruns(standing.cost, fastest):
        fastest = None
    fewest = "most often needs the fewest evaluations"
    # Under noise, and against certified values, getting there at all is the first question.
    if surest is not None and (fastest != surest or standing.inexact or goal.tau is None):
        text = f"{labels[surest]} reaches {goal.phrase} most often"
        if fastest is None:
            return text
        return (
            f"{text}, and {fewest}" if fastest == surest else f"{text}; {labels[fastest]} {fewest}"
        )
    if fastest is not None:
        better = [labels[s] for s in standing.order if is_ahead(hit[:, s], hit[:, fastest])]
        but = f", but solves fewer problems than {listed(better)}" if better else ""
        return f"{labels[fastest]} {fewest}{but}"
    if solved.max() < 0.5:
        return f"No solver reached {goal.phrase} in half of its runs"
    tied = np.flatnonzero(standing.fastest == standing.fastest.max())
    if len(tied) > 1 and (solved[tied] == solved.max()).all():  # else it would praise a loser
        return f"{listed([labels[s] for s in tied])} need the fewest evaluations equally often"
    behind = _behind(standing)
    rest = [labels[s] for s in standing.order if s not in behind]
    if behind and 1 < len(rest) <= MOST_NAMED:
        return f"No clear lead among {listed(rest)}"
    return "No solver has a clear lead"


def _behind(standing: Standing) -> list[int]:
    """The solvers that clearly reach the goal less often than the first in the standing."""
    solved, (first, *others) = standing.tally(np.isfinite(standing.cost)), standing.order
    return [s for s in others if is_ahead(solved[:, first], solved[:, s])]


def sentences(standing: Standing) -> list[str]:
    """The figures behind the headline, and what they leave out."""
    labels, outcomes, goal = standing.labels, standing.outcomes, standing.goal
    if not labels or not standing.trusted:
        return []

    def ranked(shares: np.ndarray) -> str:
        order = sorted(standing.order, key=lambda s: -shares[s])
        return ", ".join(f"{labels[s]} {percent(shares[s])}" for s in order)

    solved, problems = standing.solved[standing.place], counted(len(standing.problems), "problem")
    if len(labels) == 1:
        found = [
            f"{labels[0]} reached {goal.phrase} in {percent(solved[0])} of its runs on {problems}."
        ]
    else:
        repeats = f" in {outcomes.repeats} repeats" * (outcomes.repeats > 1)
        found = [f"Reached {goal.phrase}, on {problems}{repeats}: {ranked(solved)}."]
        if standing.runs >= FEW_RUNS and (behind := [labels[s] for s in _behind(standing)]):
            found[0] += f" {labels[standing.order[0]]} is clearly ahead of {some(behind, 8)}."
        if solved.any():
            found.append(
                f"Got there in the fewest evaluations, ties included: {ranked(standing.fastest)}."
            )
    missed = ~np.isfinite(standing.cost).any(axis=(1, 2))
    if missed.any() and not missed.all():
        names = [outcomes.names[standing.problems[p]] for p in np.flatnonzero(missed)]
        found.append(f"No solver got there on {counted(len(names), 'problem')}: {some(names)}.")
    if goal.tau is None:
        claimed = Cohort(standing.problems, standing.solvers).select(outcomes.status) == "converged"
        short = (claimed & np.isinf(standing.cost)).sum(axis=(0, 2))
        counts = ", ".join(f"{labels[s]} {short[s]}" for s in standing.order)
        found.append(f"Runs that reported convergence short of it: {counts}.")
    main = outcomes.goals[outcomes.main_goal]
    if goal not in (main, main.otherwise):
        usual = (main.otherwise or main).label
        found.append(f"With these inexact values, no solver reached {usual} in half of its runs.")
    return found + _limits(standing)


def _limits(standing: Standing) -> list[str]:
    outcomes, found = standing.outcomes, []
    unknown = outcomes.problems["f_star"].isna().to_numpy()[standing.problems]
    stuck = ~standing.accuracy.improved[standing.problems].any(axis=1)
    if count := int(np.sum(unknown & ~stuck)):
        found.append(
            f"The minimum of {counted(count, 'problem')} is unknown. The best answer in this "
            "report stands in for it, so some solver always counts as solving."
        )
    if count := int(np.sum(unknown & stuck)):
        found.append(
            f"No solver improved on the start of {counted(count, 'problem')} whose minimum is "
            "unknown, which counts as unsolved."
        )
    if outcomes.repeats == 1 and len(standing.labels) > 1:
        found.append(
            "Counts move with rounding and chance, and one repeat cannot show by how much."
        )
    if count := standing.attempted - standing.common:
        found.append(f"Not counted here: {counted(count, 'problem')} that not every solver ran.")
    if count := standing.common - len(standing.problems):
        found.append(f"Not counted here: {counted(count, 'problem')} whose values do not repeat.")
    return found
