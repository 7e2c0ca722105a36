"""Solvers in pairs, as geometric means of ratios by table: the paper's one change."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping

import numpy as np
import pandas as pd

from trbbench.report.measures.intervals import Estimate, geometric_mean
from trbbench.report.paper.measures.ratios import POWELL, Measure, Ratios, printed_logs
from trbbench.report.paper.measures.rerun import BALL, TRB, Rerun

ALL, CERTAIN = "all", "all but assumed"

Logs = Callable[[Rerun], np.ndarray]  # the logarithm of a ratio, as [row, repeat]; NaN if none


def _groups(reruns: Mapping[int, Rerun], logs: Logs) -> Iterator[tuple[str, np.ndarray]]:
    """The ratios of each table, of all rows, and of the rows with a set-up that we trust."""
    tables = {f"Table {number}": logs(rerun) for number, rerun in reruns.items()}
    yield from tables.items()
    everything = np.concatenate(list(tables.values()))
    yield ALL, everything
    yield CERTAIN, everything[~np.concatenate([rerun.doubtful for rerun in reruns.values()])]


def means_by_table(reruns: Mapping[int, Rerun], measures: Mapping[str, Logs]) -> pd.DataFrame:
    records: dict[str, dict] = {}
    for key, logs in measures.items():
        for group, values in _groups(reruns, logs):
            records.setdefault(group, {"rows": group}).update(geometric_mean(values).fields(key))
    return pd.DataFrame(list(records.values())).round(4)


def lookup(means: pd.DataFrame, key: str, group: str = ALL) -> Estimate:
    row = means.set_index("rows").loc[group]
    return Estimate(row[key], row[f"{key}_low"], row[f"{key}_high"])


def effect_means(reruns: Mapping[int, Rerun], ratios: Ratios) -> pd.DataFrame:
    """TRB against Powell's codes, and against its own code with a ball."""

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
        "published_end": published,
        "trb_end": against(POWELL, end),
        "change_end": against(BALL, end),
        "trb_accuracy": against(POWELL, reach),
        "change_accuracy": against(BALL, reach),
    }
    return means_by_table(reruns, measures)
