"""Do our NEWUOA and BOBYQA give the published columns, row by row, given the spread?"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from trbbench.report.paper.rerun import DOUBTFUL, FIGURES, OTHER_TARGET, Rerun
from trbbench.report.table import Column, Table
from trbbench.report.uncertainty import Estimate, estimate_sum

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


def agreement_rows(reruns: Mapping[int, Rerun]) -> Table:
    records = [record for rerun in reruns.values() for record in _records(rerun)]
    columns = [
        Column.text("problem"),
        Column.text("certainty", "set-up"),
        Column.text("count"),
        Column.numeric("published"),
        Column.estimate("ours", "ours [95% interval]", ".0f"),
        Column.numeric("ratio", "ours / published", ".2f"),
        Column.text("agrees", "count agrees"),
        Column.text("f_agrees", "f agrees"),
    ]
    notes = [
        "Ours is the geometric mean over the repeats, and the interval is for one run. A dash is a "
        "target never reached. Table 6's counts have 1 added, as the paper's appear to have; "
        "sineali is left out, since the paper's target differs. f agrees if some repeat is within "
        "1e-5 + 1e-4 |f| of the published value."
    ]
    data = pd.DataFrame(records, columns=_COLUMNS)
    data = data.round({"ours": 2, "ours_low": 2, "ours_high": 2, "ratio": 6})
    title = "Our NEWUOA and BOBYQA against the published columns, row by row"
    return Table("baseline-rows", title, data, columns, notes)


def agreement_summary(rows: Table) -> Table:
    def tally(cells: pd.DataFrame, suffix: str) -> dict[str, float]:
        return {
            f"judged{suffix}": (cells["agrees"] != "unknown").sum(),
            f"agree{suffix}": (cells["agrees"] == "yes").sum(),
            f"ratio{suffix}": np.exp(np.log(cells["ratio"].astype(float)).mean()),
        }

    parts = [(f"Table {number}", cells) for number, cells in rows.data.groupby("table")]
    records = [
        {"rows": name}
        | tally(cells, "")
        | tally(cells[~cells["certainty"].isin(list(DOUBTFUL))], "_certain")
        for name, cells in [*parts, ("all", rows.data)]
    ]
    columns = [Column.text("rows")]
    for suffix, group in {"": "all rows", "_certain": "without assumed rows"}.items():
        columns += [
            Column.numeric(f"judged{suffix}", "counts judged", group=group),
            Column.numeric(f"agree{suffix}", "agree", group=group),
            Column.numeric(f"ratio{suffix}", "ours / published", ".2f", group),
        ]
    note = (
        "The ratio is a geometric mean. Were the set-ups identical, about 95% of the counts would "
        "agree. With two or three repeats the intervals are so wide that agreement says little."
    )
    title = "Our NEWUOA and BOBYQA against the published columns"
    return Table("baseline", title, pd.DataFrame(records).round(3), columns, [note])
