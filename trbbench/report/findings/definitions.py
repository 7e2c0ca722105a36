"""The names of the goals, and the texts that define the measures.

A table's file carries the definitions that it needs as notes. The page gives each once.
"""

from __future__ import annotations

from trbbench.report.measures.goals import Goal, tolerance_text
from trbbench.report.measures.outcomes import Outcomes
from trbbench.report.measures.ranking import Ranking

SOLVED_TEXT = (
    "The relative gap of a point is (f − f_L) / (f(x0) − f_L), where f_L is the least value known "
    "for the problem: its known minimum, or the best answer at any level and repeat. A run solves "
    "a problem to the tolerance τ if its answer has a gap of at most τ. Its cost is the evaluation "
    "from which the point that looked best to it stayed that good."
)
CERTIFIED_TEXT = (
    "Certified means that f exceeds the certified minimum f* by at most 0.1% of f* and of "
    "f(x0) − f* (by 1e-12 of the latter where f* is 0 to rounding)."
)
PROFILES_TEXT = (
    "A performance profile (Dolan and Moré) shows the share of problems solved within a factor of "
    "the least cost of any solver, and a data profile (Moré and Wild) within a budget. Higher is "
    "better. Unsolved problems stay in the denominator. Problems are grouped by the solvers that "
    "ran them, so a skipped run is no loss."
)
RANKING_TEXT = (
    "Solvers with a clear lead come first. Otherwise the order is by the share solved, then by "
    "wins: the share of runs in which no solver had a lower cost."
)
RATIO_TEXT = (
    "The ratio is the geometric mean of a solver's cost over the baseline's, where both succeeded "
    "in the same repeat; under 1, it needs fewer evaluations. It says nothing of the runs that "
    "either missed. The brackets are Student's 95% interval over the problems, or over the repeats "
    "in a study of one problem. Ratios that do not vary give no interval."
)
LEAD_TEXT = (
    "A solver is ahead of another if it solves clearly more, or else if it needs clearly fewer "
    "evaluations where both succeed and wins more runs than it loses. A difference is clear if a "
    "one-sided paired permutation test over the problems gives p ≤ 0.01, and its 95% interval "
    "excludes no difference. A problem's levels and repeats count as one problem. In a sweep the "
    "headline has half of that risk, and the levels share the rest. Among equal solvers, chance "
    "names a leader in under 5% of studies."
)
COCO_TEXT = (
    "COCO's 51 targets lie from 1e2 down to 1e-8 above each problem's minimum, five to a decade. "
    "The ECDF is the share of all pairs of a run and a target that were reached within a budget, "
    "without simulated restarts. In tests and intervals, all instances and dimensions of a "
    "function count as one problem."
)
ERT_TEXT = (
    "The expected running time (ERT) is the evaluations that a solver's runs on all instances "
    "spent before reaching the target, over the number that reached it. That number is in "
    "brackets if some did not."
)


def goal_label(goal: Goal) -> str:
    if goal.otherwise:
        return f"certified f* or {goal_label(goal.otherwise)}"
    return "certified f*" if goal.tau is None else f"τ = {goal.key}"


def goal_phrase(goal: Goal) -> str:
    if goal.otherwise:
        return f"the certified minimum ({goal_label(goal.otherwise)} where there is none)"
    return "the certified minimum" if goal.tau is None else f"the accuracy {goal_label(goal)}"


def ranking_label(ranking: Ranking) -> str:
    return "COCO's targets" if ranking.coco else goal_label(ranking.goal)


def ranked_by(ranking: Ranking) -> str:
    return "COCO's targets" if ranking.coco else goal_phrase(ranking.goal)


def feasibility(outcomes: Outcomes) -> str:
    tolerance = tolerance_text(outcomes.study.settings["feasibility"])
    return f"no constraint is violated by more than {tolerance} × max(1, the violation at x0)"


def solved_texts(outcomes: Outcomes) -> dict[str, str]:
    """What solving means, by term."""
    texts = {"Solved": SOLVED_TEXT}
    if outcomes.goals[-1].tau is None:
        texts["Certified"] = CERTIFIED_TEXT
    if outcomes.constrained.any():
        texts["Feasible"] = (
            f"A point is feasible if {feasibility(outcomes)}. An infeasible point or answer "
            "solves nothing. From an infeasible start, gaps are relative to the largest of "
            "|f(x0) − f_L|, |f_L| and 1e-3."
        )
    return texts
