"""The sentences under a comparison's headline: what it rests on, and what it leaves out."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from trbbench.report.findings.definitions import goal_label, ranked_by
from trbbench.report.findings.headline import headline, independent, no_ranking
from trbbench.report.measures.leads import Leads
from trbbench.report.measures.levels import Level
from trbbench.report.measures.ranking import Ranking
from trbbench.report.text.wording import counted, percent, some

MOST_LEVELS_TOLD = 8  # in the finding; each level's section opens with its own


def evidence(leads: Leads) -> list[str]:
    ranking = leads.ranking
    if not ranking.labels or not ranking.trusted:
        return []
    test = () if no_ranking(leads) or not ranking.share.any() else _test(leads)
    return [_first_row(leads), *test, *_misses(ranking), *_limits(ranking)]


def _first_row(leads: Leads) -> str:
    ranking, first = leads.ranking, leads.order[0]
    share, problems = percent(ranking.share[first]), counted(ranking.count, "problem")
    reached = f"{ranked_by(ranking)} in {share} of its runs"
    reached = f"{share} of {ranked_by(ranking)}" if ranking.coco else reached
    return f"On {problems}, {ranking.labels[first]} reached {reached}."


def _test(leads: Leads) -> Iterator[str]:
    labels, first, rival = leads.ranking.labels, leads.order[0], leads.closest
    more, less, fewer, greater = leads.tally(first, rival)
    text = f"It solved as much as {labels[rival]} on {independent(leads)}"
    if more or less:
        text = f"It solved more than {labels[rival]} on {more} of {independent(leads)}"
        text += f", and less on {less}"
    if fewer or greater:
        text += "; where both succeeded, it needed "
        text += f"fewer evaluations on {fewer} and more on {greater}"
    yield f"{text}."
    if leads.problems < leads.needed:
        yield f"A lead needs at least {leads.needed} problems; repeats and levels add none."
    elif len(leads.leaders) == 1:
        yield f"Its lead over every rival passes a paired test, at p ≤ {leads.risk:.2g}."
    else:
        yield (
            f"That is no clear lead, which needs p ≤ {leads.risk:.2g} in a paired test. Even "
            "a 95% interval that excludes 1 would not be enough."
        )
        if behind := [labels[s] for s in leads.behind_first]:
            yield f"{labels[first]} is clearly ahead of {some(behind, 8)}."


def _misses(ranking: Ranking) -> Iterator[str]:
    if ranking.coco:
        return
    outcomes, goal = ranking.outcomes, ranking.goal
    main = outcomes.goals[outcomes.main_goal]
    # A level has the whole study's goal, though its own runs may do better.
    if goal not in (main, main.otherwise) and ranking.solved[ranking.place + 1 :].max() < 0.5:
        usual = goal_label(main.otherwise or main)
        yield f"With these inexact values, no solver reached {usual} in half of its runs."
    if 0 < len(names := ranking.unsolved) < ranking.count:
        yield f"Solved by none, {counted(len(names), 'problem')}: {some(names)}."
    if goal.tau is None:
        short = ranking.false_convergences
        counts = ", ".join(f"{ranking.labels[s]} {short[s]}" for s in ranking.order)
        yield f"Runs that reported convergence short of the certified minimum: {counts}."


def _limits(ranking: Ranking) -> Iterator[str]:
    if count := ranking.unknown_minima(improved=True):
        yield (
            f"The minimum of {counted(count, 'problem')} is unknown. The best answer in this "
            "report stands in for it, so some run always counts as solving."
        )
    if count := ranking.unknown_minima(improved=False):
        yield (
            f"No solver improved on the start of {counted(count, 'problem')} whose minimum is "
            "unknown, which counts as unsolved."
        )
    if count := ranking.attempted - ranking.common:
        yield f"Not counted here: {counted(count, 'problem')} that not every solver ran."
    if ranking.left_out:
        yield (
            f"Not ranked, for running too few of these problems: {some(ranking.left_out, 8)}. "
            "The profiles have each solver on the problems that it ran."
        )
    if count := ranking.common - ranking.count:
        yield f"Not counted here: {counted(count, 'problem')} whose values do not repeat."


def level_sentences(by_level: Sequence[tuple[Level, Leads]]) -> list[str]:
    """The finding at each level that can have one, with those that agree put together."""
    levels: dict[str, list[str]] = {}
    for level, leads in by_level:
        if len(leads.ranking.labels) > 1 and leads.problems >= leads.needed:
            levels.setdefault(headline(leads), []).append(level.label)
    told = [f"At {some(labels)}: {claim}." for claim, labels in levels.items()]
    count = sum(not level.of_solvers for level, _ in by_level)
    pooled = [f"The headline and the table pool the problems' {count} levels."]
    return pooled * bool(count) + told * (len(told) <= MOST_LEVELS_TOLD)
