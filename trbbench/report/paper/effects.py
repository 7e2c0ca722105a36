"""Solvers in pairs, as geometric means of ratios: the paper's one change, and the score."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping

import numpy as np
import pandas as pd

from trbbench.report.outcomes import Contest, Hits, Outcomes, TargetRule
from trbbench.report.paper.rerun import BALL, TRB, Rerun
from trbbench.report.table import Column, Table
from trbbench.report.uncertainty import Estimate, geometric_mean

CAP = 4.0  # the most that one target can count; a missed target counts this much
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


def _fields(key: str, estimate: Estimate) -> dict[str, float]:
    return {key: estimate.value, f"{key}_low": estimate.low, f"{key}_high": estimate.high}


def _frame(reruns: Mapping[int, Rerun], measures: Mapping[str, Logs]) -> pd.DataFrame:
    records: dict[str, dict] = {}
    for key, logs in measures.items():
        for group, values in _groups(reruns, logs):
            records.setdefault(group, {"rows": group}).update(_fields(key, geometric_mean(values)))
    return pd.DataFrame(list(records.values())).round(4)


def lookup(table: Table, key: str, group: str = ALL) -> Estimate:
    row = table.data.set_index("rows").loc[group]
    return Estimate(row[key], row[f"{key}_low"], row[f"{key}_high"])


def _cost(rerun: Rerun, hits: Hits, solver: str) -> np.ndarray:
    return rerun.take(np.moveaxis(hits.cost, 0, -1), solver)


def _at_end(solver: str, rival: str | None, printed: bool = False) -> Logs:
    def logs(rerun: Rerun) -> np.ndarray:
        other = rival or rerun.baseline
        sides = rerun.printed if printed else rerun.ours
        # The paper has no count at termination for Table 6, so no column here uses one.
        rows = rerun.measured(solver, other) & (rerun.number != 6)
        with np.errstate(invalid="ignore", divide="ignore"):
            return np.where(rows[:, None], np.log(sides[solver].nfev / sides[other].nfev), np.nan)

    return logs


def _to_accuracy(solver: str, rival: str | None, hits: Hits) -> Logs:
    def logs(rerun: Rerun) -> np.ndarray:
        other = rival or rerun.baseline
        ours, theirs = _cost(rerun, hits, solver), _cost(rerun, hits, other)
        with np.errstate(invalid="ignore"):
            ratios = np.clip(np.where(ours == theirs, 1.0, ours / theirs), 1 / CAP, CAP)
        return np.where(rerun.measured(solver, other)[:, None], np.log(ratios).mean(axis=2), np.nan)

    return logs


def effects_table(reruns: Mapping[int, Rerun], accuracy: Hits) -> Table:
    end, reach = "evaluations at the end", "evaluations to an accuracy"
    measures = {
        "published_end": ("TRB / Powell, published", end, _at_end(TRB, None, printed=True)),
        "trb_end": ("TRB / Powell", end, _at_end(TRB, None)),
        "change_end": ("TRB / ball", end, _at_end(TRB, BALL)),
        "trb_accuracy": ("TRB / Powell", reach, _to_accuracy(TRB, None, accuracy)),
        "change_accuracy": ("TRB / ball", reach, _to_accuracy(TRB, BALL, accuracy)),
    }
    data = _frame(reruns, {key: logs for key, (*_, logs) in measures.items()})
    columns = [
        Column.estimate(key, label, group=group) for key, (label, group, _) in measures.items()
    ]
    note = (
        "Geometric means over rows and repeats; under 1, TRB needs fewer. Powell is NEWUOA on "
        "Tables 2–3 and BOBYQA on 4–6. The brackets are 95% intervals for rounding noise on these "
        "rows, and say nothing of other problems. Accuracy is averaged over the three tolerances "
        "of the profiles, with each ratio held between 1/4 and 4."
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
            ratios = _cost(rerun, hits, solver) / _cost(rerun, hits, rerun.baseline)
            return np.log(np.minimum(ratios, CAP)).mean(axis=2)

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
