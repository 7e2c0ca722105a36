"""The evaluation score: any solver's evaluations over those of Powell's codes, to their targets."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from trbbench.report.measures.contests import Contest
from trbbench.report.measures.costs import Hits, TargetRule
from trbbench.report.measures.outcomes import Outcomes
from trbbench.report.paper.measures.effects import Logs, means_by_table
from trbbench.report.paper.measures.ratios import CAP, cost
from trbbench.report.paper.measures.rerun import Rerun

NO_PROGRESS = 1e-10  # a baseline that lowers f by less, relatively, started at a solution


def baseline_targets(outcomes: Outcomes, baselines: Mapping[str, str]) -> TargetRule:
    """The score's targets, set by where the problem's baseline ended in the same repeat."""
    positions = {solver: position for position, solver in enumerate(outcomes.solvers)}

    def rule(contest: Contest) -> np.ndarray | None:
        baseline = positions.get(baselines.get(outcomes.ids[contest.problem], ""), -1)
        trace = contest.traces.get(baseline)
        if trace is None or outcomes.failed[contest.problem, baseline, contest.repeat]:
            return None
        moved = contest.f0 - trace.least > NO_PROGRESS * max(1, abs(contest.f0))
        return contest.targets(trace.least) if moved else None

    return rule


class Support(NamedTuple):
    """The rows behind one solver's score."""

    scored: int
    as_low: int  # those on which repeat 0 ends as low as the baseline does
    compared: int  # those on which that can be told


class Scores(NamedTuple):
    means: pd.DataFrame  # by table, with three columns for each solver's label
    support: dict[str, Support]  # by label


def evaluation_scores(
    reruns: Mapping[int, Rerun], outcomes: Outcomes, hits: Hits, solvers: list[int]
) -> Scores:
    def score(solver: str) -> Logs:
        def logs(rerun: Rerun) -> np.ndarray:
            ratios = cost(rerun, hits, solver) / cost(rerun, hits, rerun.baseline)
            return np.log(np.minimum(ratios, CAP)).mean(axis=2)[:, : rerun.repeats(solver)]

        return logs

    def tally(solver: str) -> Support:
        scored = as_low = compared = 0
        for rerun in reruns.values():
            f, theirs = (rerun.take(outcomes.f, s)[:, 0] for s in (solver, rerun.baseline))
            scored += np.isfinite(score(solver)(rerun)).all(axis=1).sum()
            as_low += np.sum(f <= theirs + 1e-5 * np.maximum(1, np.abs(theirs)))
            compared += np.sum(rerun.take(outcomes.ran, solver, False)[:, 0] & np.isfinite(theirs))
        return Support(int(scored), int(as_low), int(compared))

    named = {outcomes.labels[s]: outcomes.solvers[s] for s in solvers}
    means = means_by_table(reruns, {label: score(solver) for label, solver in named.items()})
    return Scores(means, {label: tally(solver) for label, solver in named.items()})
