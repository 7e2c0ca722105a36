"""Solvers in pairs, as geometric means of ratios: the paper's one change, and the score."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping

import numpy as np
import pandas as pd

from trbbench.report.outcomes import Contest, Hits, Outcomes, TargetRule
from trbbench.report.paper.conclusion_tables import INTERVAL_TEXT, fields
from trbbench.report.paper.measures import (
    CAP,
    POWELL,
    TARGETS_TEXT,
    Measure,
    Ratios,
    cost,
    printed_logs,
)
from trbbench.report.paper.rerun import BALL, TRB, Rerun
from trbbench.report.table import Column, Table
from trbbench.report.uncertainty import Estimate, geometric_mean

NO_PROGRESS = 1e-10  # a baseline that lowers f by less, relatively, started at a solution
ALL, CERTAIN = "all", "all but assumed"

Logs = Callable[[Rerun], np.ndarray]  # the logarithm of a ratio, as [row, repeat]; NaN if none


def _groups(reruns: Mapping[int, Rerun], logs: Logs) -> Iterator[tuple[str, np.ndarray]]:
    """The ratios of each table, of all rows, and of the rows with a set-up that we trust."""
    tables = {f"Table {number}": logs(rerun) for number, rerun in reruns.items()}
    yield from tables.items()
    everything = np.concatenate(list(tables.values()))
    yield ALL, everything
    yield CERTAIN, everything[~np.concatenate([rerun.doubtful for rerun in reruns.values()])]


def _frame(reruns: Mapping[int, Rerun], measures: Mapping[str, Logs]) -> pd.DataFrame:
    records: dict[str, dict] = {}
    for key, logs in measures.items():
        for group, values in _groups(reruns, logs):
            records.setdefault(group, {"rows": group}).update(fields(key, geometric_mean(values)))
    return pd.DataFrame(list(records.values())).round(4)


def lookup(table: Table, key: str, group: str = ALL) -> Estimate:
    row = table.data.set_index("rows").loc[group]
    return Estimate(row[key], row[f"{key}_low"], row[f"{key}_high"])


def effects_table(reruns: Mapping[int, Rerun], ratios: Ratios) -> Table:
    def against(rival: str, measure: Measure) -> Logs:
        def logs(rerun: Rerun) -> np.ndarray:
            # The paper has no count at termination for Table 6, so no column here uses one.
            unprinted = measure is Measure.END and rerun.number == 6
            return np.where(unprinted, np.nan, ratios.logs(rerun, measure, TRB, rival))

        return logs

    def published(rerun: Rerun) -> np.ndarray:
        return printed_logs(rerun, Measure.END, ratios.logs(rerun, Measure.END, TRB))

    end, reach = Measure
    measures = {
        "published_end": ("TRB / Powell, published", end.value, published),
        "trb_end": ("TRB / Powell", end.value, against(POWELL, end)),
        "change_end": ("TRB / ball", end.value, against(BALL, end)),
        "trb_accuracy": ("TRB / Powell", reach.value, against(POWELL, reach)),
        "change_accuracy": ("TRB / ball", reach.value, against(BALL, reach)),
    }
    data = _frame(reruns, {key: logs for key, (*_, logs) in measures.items()})
    columns = [
        Column.estimate(key, label, group=group) for key, (label, group, _) in measures.items()
    ]
    note = (
        "Geometric means over rows and repeats; under 1, TRB needs fewer. Powell is NEWUOA on "
        f"Tables 2–3 and BOBYQA on 4–6. {INTERVAL_TEXT} {TARGETS_TEXT}"
    )
    title = "TRB against Powell's codes, and against its own code with a Euclidean region"
    return Table("effects", title, data, [Column.text("rows"), *columns], [note])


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


def score_table(
    reruns: Mapping[int, Rerun], outcomes: Outcomes, hits: Hits, solvers: list[int]
) -> Table:
    def score(solver: str) -> Logs:
        def logs(rerun: Rerun) -> np.ndarray:
            ratios = cost(rerun, hits, solver) / cost(rerun, hits, rerun.baseline)
            return np.log(np.minimum(ratios, CAP)).mean(axis=2)[:, : rerun.repeats(solver)]

        return logs

    def tally(solver: str) -> tuple[str, str]:
        """The rows scored, and those that repeat 0 ends as low as the baseline does."""
        scored = as_low = compared = 0
        for rerun in reruns.values():
            f, theirs = (rerun.take(outcomes.f, s)[:, 0] for s in (solver, rerun.baseline))
            scored += np.isfinite(score(solver)(rerun)).all(axis=1).sum()
            as_low += np.sum(f <= theirs + 1e-5 * np.maximum(1, np.abs(theirs)))
            compared += np.sum(rerun.take(outcomes.ran, solver, False)[:, 0] & np.isfinite(theirs))
        return str(scored), f"{as_low} of {compared}"

    named = {outcomes.labels[s]: outcomes.solvers[s] for s in solvers}
    data = _frame(reruns, {label: score(solver) for label, solver in named.items()})
    scored, as_low = zip(*map(tally, named.values()), strict=True)
    note = (
        "The score is the geometric mean, over rows, repeats and three targets, of a solver's "
        "evaluations to the target over Powell's, at most 4; a miss counts 4. The targets leave "
        "1e-3, 1e-5 and 1e-7 of the reduction that Powell's code made in the same repeat. Powell's "
        "codes score 1, and lower is better. Rows that start at a solution have no score. A final "
        "f is as low as Powell's if it is within 1e-5 max(1, |f|), in repeat 0."
    )
    columns = [Column.text("rows"), *(Column.estimate(label, label) for label in named)]
    footer = [["rows scored", *scored], ["f as low as Powell's", *as_low]]
    return Table("score", "The evaluation score", data, columns, [note], footer)
