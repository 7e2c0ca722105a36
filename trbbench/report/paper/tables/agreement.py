"""The tables that set our NEWUOA and BOBYQA beside the published columns."""

from __future__ import annotations

import pandas as pd

from trbbench.report.tables.grid import Column
from trbbench.report.tables.table import Table


def agreement_rows(data: pd.DataFrame) -> Table:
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
    title = "Our NEWUOA and BOBYQA against the published columns, row by row"
    return Table("baseline-rows", title, data, columns, notes)


def agreement_summary(data: pd.DataFrame) -> Table:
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
    return Table("baseline", title, data, columns, [note])
