"""The headline of a comparison. A solver is named first only if its lead is clear."""

from __future__ import annotations

from trbbench.report.findings.definitions import goal_phrase
from trbbench.report.measures.leads import Leads
from trbbench.report.measures.ranking import Ranking
from trbbench.report.text.wording import listed

MOST_NAMED = 5  # solvers in a headline


def headline(ranking: Ranking) -> str:
    labels = ranking.labels
    if not labels:
        return "Nothing to compare: no solver completed a problem"
    if len(labels) == 1:
        alone = ranking.entrants == 1
        return (
            f"{labels[0]} has no rival in this study"
            if alone
            else "Nothing to compare: no two solvers completed the same problem"
        )
    if not ranking.trusted:
        return "No ranking: the values of f do not repeat, and no true function is named"
    if 2 * ranking.common < ranking.attempted:
        return (
            f"No overall ranking: the solvers have only {ranking.common} of "
            f"{ranking.attempted} problems in common"
        )
    text = _claim(ranking)
    if len(ranking.problems) < ranking.attempted:
        text += f", on {len(ranking.problems)} of the {ranking.attempted} problems"
    return text


def _claim(ranking: Ranking) -> str:
    labels, goal, solved = ranking.labels, ranking.goal, ranking.share
    if not ranking.improved.any():
        return "No solver improved on the start"
    if not solved.any():
        return f"No solver reached {goal_phrase(goal)}"
    leads = Leads.of(ranking)
    surest, fastest = leads.surest, leads.fastest
    fewest = "most often needs the fewest evaluations"
    # Under noise, and against certified values, getting there at all is the first question.
    if surest is not None and (fastest != surest or ranking.inexact or goal.tau is None):
        text = f"{labels[surest]} reaches {goal_phrase(goal)} most often"
        if fastest is None:
            return text
        return (
            f"{text}, and {fewest}" if fastest == surest else f"{text}; {labels[fastest]} {fewest}"
        )
    if fastest is not None:
        better = [labels[s] for s in leads.surer_than_fastest]
        but = f", but solves fewer problems than {listed(better)}" if better else ""
        return f"{labels[fastest]} {fewest}{but}"
    if solved.max() < 0.5:
        return f"No solver reached {goal_phrase(goal)} in half of its runs"
    if leads.tied:
        tied = listed([labels[s] for s in leads.tied])
        return f"{tied} need the fewest evaluations equally often"
    rest = [labels[s] for s in ranking.order if s not in leads.behind]
    if leads.behind and 1 < len(rest) <= MOST_NAMED:
        return f"No clear lead among {listed(rest)}"
    return "No solver has a clear lead"
