"""How each solver's runs ended, added up over a study."""

from __future__ import annotations

import numpy as np
import pandas as pd

from trbbench.report.measures.outcomes import Outcomes
from trbbench.report.measures.profiles import performance_ratios
from trbbench.store.status import Status


def _percent(hits: np.ndarray, among: np.ndarray) -> np.ndarray:
    runs = among.sum(axis=(0, 2))
    return np.round(100 * (hits & among).sum(axis=(0, 2)) / np.where(runs, runs, np.nan), 1)


def solver_totals(outcomes: Outcomes, cost: np.ndarray, with_time: bool) -> pd.DataFrame:
    """A row for each solver. `cost` is that of the goal which counts as solving."""

    def count(*statuses: str) -> np.ndarray:
        return np.isin(outcomes.status, statuses).sum(axis=(0, 2))

    contested = outcomes.ran & (outcomes.ran[:, ~outcomes.idle].sum(axis=1, keepdims=True) > 1)
    data = pd.DataFrame(
        {
            "solver": outcomes.labels,
            "runs": (outcomes.status != "").sum(axis=(0, 2)),
            **{s.value: count(s.value) for s in (Status.CONVERGED, Status.BUDGET, Status.STALLED)},
            "failed": outcomes.failed.sum(axis=(0, 2)),
            "skipped": count(Status.SKIPPED.value),
            "solved %": _percent(np.isfinite(cost), outcomes.ran),
            "fastest %": _percent(performance_ratios(cost) == 1, contested),
            "evaluations": np.nansum(outcomes.nfev, axis=(0, 2)).astype(int),
        }
    )
    if with_time:
        data["seconds"] = np.nansum(outcomes.column("seconds"), axis=(0, 2)).round(2)
    return data
