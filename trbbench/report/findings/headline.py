"""The headline of a comparison. A solver is named first only if its lead is clear."""

from __future__ import annotations

from trbbench.report.findings.definitions import ranked_by
from trbbench.report.measures.leads import Leads
from trbbench.report.measures.levels import unswept_names
from trbbench.report.text.wording import counted, percent, some

MOST_NAMED = 4  # solvers in one list of a headline


def headline(leads: Leads) -> str:
    ranking = leads.ranking
    if refusal := no_ranking(leads):
        return refusal
    text = _claim(leads)
    if ranking.count < ranking.attempted and leads.problems >= leads.needed:
        text += f", on {ranking.count} of the {ranking.attempted} problems"
    if ranking.left_out:
        text += f" (without {some(ranking.left_out, MOST_NAMED)})"
    return text


def no_ranking(leads: Leads) -> str:
    """Why these solvers cannot be ranked at all; empty if they can."""
    ranking = leads.ranking
    if not ranking.labels:
        return "Nothing to compare: no solver completed a problem"
    if len(ranking.labels) == 1:
        if not ranking.left_out:
            return f"{ranking.labels[0]} has no rival in this study"
        return "Nothing to compare: no two solvers completed the same problem"
    if not ranking.trusted:
        return "No ranking: the values of f do not repeat, and no true function is named"
    if 2 * ranking.common < ranking.attempted:
        return (
            f"No overall ranking: the solvers have only {ranking.common} of "
            f"{ranking.attempted} problems in common"
        )
    return ""


def independent(leads: Leads) -> str:
    """What the test counts, as "12 problems"."""
    grouped = leads.problems < leads.ranking.count
    return counted(leads.problems, "function" if grouped else "problem")


def _claim(leads: Leads) -> str:
    ranking = leads.ranking
    if not ranking.improved.any():
        return "No solver improved on the start"
    if not ranking.share.any():
        return f"No solver reached {ranked_by(ranking)}"
    if leads.problems < leads.needed:
        return f"With only {independent(leads)}, this study cannot tell which solver is best"
    if len(leads.leaders) == 1:
        return _leader(leads)
    if leads.rest:
        return _group(leads)
    if ranking.share.max() < 0.5 and not ranking.coco:
        return f"No solver reached {ranked_by(ranking)} in half of its runs"
    return "No solver has a clear lead"


def _named(leads: Leads, solvers: list[int]) -> str:
    return some([leads.ranking.labels[s] for s in solvers], MOST_NAMED)


def _leader(leads: Leads) -> str:
    ranking, (first,), rest = leads.ranking, leads.leaders, leads.rest
    name, goal = ranking.labels[first], ranked_by(ranking)
    surer = [s for s in rest if leads.solves_more(first, s)]
    faster = [s for s in rest if leads.needs_fewer(first, s)]
    fewest = faster == rest and all(ranking.fastest[first] > ranking.fastest[s] for s in rest)
    if surer == rest:
        most = f"the most of {goal} within the budget" if ranking.coco else f"{goal} most often"
        text = f"{name} reaches {most}" + ", and needs the fewest evaluations" * fewest
    elif fewest:
        text = f"{name} needs the fewest evaluations"
    else:
        others = _named(leads, [s for s in rest if s not in surer])
        text = f"{name} needs fewer evaluations than {others}"
        text += f", and reaches {goal} more often than {_named(leads, surer)}" * bool(surer)
    if quicker := [s for s in rest if leads.needs_fewer(s, first)]:
        verb = "needs" if len(quicker) == 1 else "need"
        text += f"; where both succeed, {_named(leads, quicker)} {verb} fewer evaluations"
    if (surest := ranking.order[0]) != first and ranking.share[surest] > ranking.share[first]:
        ours, theirs = (percent(ranking.share[s]) for s in (first, surest))
        text += f", but solved {ours} where {ranking.labels[surest]} solved {theirs}"
    return text


def _group(leads: Leads) -> str:
    ranking, names = leads.ranking, unswept_names(leads.ranking.outcomes)
    ahead, behind = ({names[ranking.solvers[s]] for s in g} for g in (leads.leaders, leads.rest))
    among = _named(leads, leads.leaders)
    if len(ahead) == 1 and behind - ahead:
        return f"{ahead.pop()} leads, with no clear choice among {among}"
    return f"No clear lead among {among}, which are ahead of {_named(leads, leads.rest)}"
