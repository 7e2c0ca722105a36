"""The names of the goals, and the texts that define the measures."""

from __future__ import annotations

from trbbench.report.measures.goals import Goal

CERTIFIED_TEXT = (
    "Certified means that f exceeds the certified minimum f* by at most 0.1% of f* and of the "
    "possible reduction (by 1e-12 of the reduction where f* is 0 to rounding)."
)


ACCURACY_TEXT = (
    "A run solves a problem to the accuracy τ if its answer leaves at most a share τ of the "
    "possible reduction, from f at the start to the least value known. Its cost is the evaluation "
    "from which the point that looked best to it stayed that good. A performance profile compares "
    "the cost with the least of any solver, and a data profile with the number of variables n. "
    "Unsolved problems stay in the denominator. Problems are grouped by the solvers that ran them, "
    "so a skipped run is no loss."
)


RATIO_TEXT = (
    "The ratio is a geometric mean over the problems on which both solvers got there in the same "
    "repeat; under 1, the solver needs fewer evaluations than the baseline. The brackets are a 95% "
    "Student interval over those problems, or over the repeats if there is one problem. It says "
    "nothing of the runs that either missed."
)


def goal_label(goal: Goal) -> str:
    if goal.otherwise:
        return f"certified f* or {goal_label(goal.otherwise)}"
    return "certified f*" if goal.tau is None else f"τ = {goal.key}"


def goal_phrase(goal: Goal) -> str:
    if goal.otherwise:
        return f"the certified minimum ({goal_label(goal.otherwise)} where there is none)"
    return "the certified minimum" if goal.tau is None else f"the accuracy {goal_label(goal)}"
