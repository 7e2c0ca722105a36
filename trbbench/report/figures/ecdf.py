"""COCO's empirical cumulative distributions of run times: whole, by dimension and by group."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from trbbench.report.figures.profile_sheet import Panel, Sheet
from trbbench.report.figures.profiles import groups
from trbbench.report.measures.coco import GROUPS, RunTimes
from trbbench.report.measures.profiles import Cohort
from trbbench.report.text.wording import counted


def ecdf_sheets(times: RunTimes, members: Cohort, prefix: str = "") -> list[Sheet]:
    """For each group of solvers that ran the same problems, the whole ECDF comes first."""
    outcomes, sheets = times.outcomes, []
    for cohort, ending, text, legend in groups(
        outcomes, members.solvers, times.among(members.problems)
    ):
        problems = np.array(cohort.problems)
        n, functions = outcomes.n[problems], times.functions[problems]
        by_group = {
            f"f{group[0]}–{group[-1]} {name}": np.isin(functions, group)
            for name, group in GROUPS.items()
        }
        splits: Mapping[str, Mapping[str, np.ndarray]] = {
            "": {f"51 targets on {counted(len(outcomes.distinct(problems)), 'problem')}": n > 0},
            " by dimension": {f"n = {size}": n == size for size in np.unique(n)},
            " by group": by_group,
        }
        costs = cohort.select(times.cost) / n[:, None, None]
        budget = outcomes.problems["maxfev"].to_numpy(float)[problems] / n
        sheets += [
            Sheet(
                f"{prefix}ecdf{split.replace(' ', '-')}{ending}",
                f"ECDF of run times{split}{text}",
                [Panel(t, np.vstack(costs[:, rows])) for t, rows in parts.items() if rows.any()],
                x_label="log₁₀(evaluations / n)",
                y_label="share of targets",
                base=10,
                reach=float(budget.max()),
                **legend,
            )
            for split, parts in splits.items()
        ]
    return sheets
