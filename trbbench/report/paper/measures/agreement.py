"""Do our NEWUOA and BOBYQA give the published columns, row by row, given the spread?"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from trbbench.report.measures.intervals import Estimate, estimate_sum
from trbbench.report.paper.measures.rerun import DOUBTFUL, FIGURES, OTHER_TARGET, Rerun

_COLUMNS = [
    *("table", "problem", "certainty", "count", "published"),
    *("ours", "ours_low", "ours_high", "ratio", "agrees", "f_agrees"),
]


def compare_count(published: float, counts: np.ndarray) -> tuple[Estimate, str]:
    """Our counts' geometric mean with a 95% interval for one run, and whether that holds theirs.

    An infinite count is a target that was never reached. The answer is "yes", "no" or "unknown".
    """
    reached = counts[np.isfinite(counts)]
    ours = estimate_sum(np.log(reached)[None], one_run=True) if len(reached) else Estimate()
    ours = ours.map(math.exp).widened(0.5)
    if len(counts) == 1:
        return ours, "unknown"
    if math.isinf(published):
        return ours, "yes" if len(reached) < len(counts) else "no"
    if len(reached) == 1:
        return ours, "unknown"
    return ours, "yes" if ours.low <= published <= ours.high else "no"


def _records(rerun: Rerun) -> Iterator[tuple]:
    printed, ours = rerun.printed[rerun.baseline], rerun.ours[rerun.baseline]
    for row in np.flatnonzero(rerun.measured(rerun.baseline) & (rerun.ids != OTHER_TARGET)):
        if rerun.number == 6:
            f_agrees = ""
            cells = [
                (f"{k} figures, plus one", printed.figures[row, 0, i], ours.figures[row, :, i] + 1)
                for i, k in enumerate(FIGURES)
            ]
        else:
            # Four digits are all that some published values have; near 0, f is leftover error.
            close = np.isclose(ours.f[row], printed.f[row, 0], rtol=1e-4, atol=1e-5)
            f_agrees = "yes" if close.any() else "no"
            cells = [("at the end", printed.nfev[row, 0], ours.nfev[row])]
        for count, published, counts in cells:
            mean, agrees = compare_count(published, counts)
            published = published if math.isfinite(published) else math.nan
            where = (rerun.number, rerun.ids[row], rerun.certainty[row], count)
            figures = (published, mean.value, mean.low, mean.high, mean.value / published)
            yield (*where, *figures, agrees, f_agrees)


def agreement_by_row(reruns: Mapping[int, Rerun]) -> pd.DataFrame:
    records = [record for rerun in reruns.values() for record in _records(rerun)]
    data = pd.DataFrame(records, columns=_COLUMNS)
    return data.round({"ours": 2, "ours_low": 2, "ours_high": 2, "ratio": 6})


def agreement_by_table(rows: pd.DataFrame) -> pd.DataFrame:
    """Totals of `agreement_by_row`. The last row is for all tables."""

    def tally(cells: pd.DataFrame, suffix: str) -> dict[str, float]:
        return {
            f"judged{suffix}": (cells["agrees"] != "unknown").sum(),
            f"agree{suffix}": (cells["agrees"] == "yes").sum(),
            f"ratio{suffix}": np.exp(np.log(cells["ratio"].astype(float)).mean()),
        }

    parts = [(f"Table {number}", cells) for number, cells in rows.groupby("table")]
    records = [
        {"rows": name}
        | tally(cells, "")
        | tally(cells[~cells["certainty"].isin(list(DOUBTFUL))], "_certain")
        for name, cells in [*parts, ("all", rows)]
    ]
    return pd.DataFrame(records).round(3)
