"""Each solver's result at each level of a sweep."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from trbbench.report.measures.levels import Level, unswept_names
from trbbench.report.measures.ranking import RUNS, Ranking

COLUMNS = ["swept", "level", "solver", "line", "solved", "evaluations", "gap"]


def results_by_level(levels: Sequence[tuple[Level, Ranking]]) -> pd.DataFrame:
    """A row for each level and solver. `line` names the solver without the level that is swept."""
    rows = []
    for level, ranking in levels:
        if not ranking.solvers:
            continue
        swept = ", ".join(re.findall(r"\s*([^=]+)=\S*", level.label)) if level.of_solvers else ""
        names = unswept_names(ranking.outcomes)
        # A miss counts as infinite, so that solving only the easy problems does not look quick.
        evaluations = np.quantile(ranking.cost, 0.5, axis=RUNS, method="lower")
        figures = zip(100 * ranking.share, evaluations, ranking.median_left, strict=True)
        for solver, label, values in zip(ranking.solvers, ranking.labels, figures, strict=True):
            line = names[solver] if f"[{level.label}]" in label else label
            rows.append((swept or "variant", level.label, label, line, *values))
    return pd.DataFrame(rows, columns=COLUMNS)
