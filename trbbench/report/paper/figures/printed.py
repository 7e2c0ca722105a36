"""Figures 1–4: the profile of each printed table, and ours on the same rows."""

from __future__ import annotations

import numpy as np

from trbbench.report.figures.profile_sheet import Panel, Sheet
from trbbench.report.figures.profiles import RATIO_LABELS, bands_text
from trbbench.report.figures.solver_styles import styles
from trbbench.report.measures.profiles import performance_ratios
from trbbench.report.paper.findings.definitions import TITLES
from trbbench.report.paper.measures.rerun import TRB, Rerun


def printed_figure(rerun: Rerun) -> Sheet:
    solvers = [TRB, rerun.baseline]
    printed, ours = (
        np.stack([sides[solver].cost for solver in solvers], axis=1)
        for sides in (rerun.printed, rerun.ours)
    )
    ran = ~np.isnan(ours).any(axis=(1, 2))
    shown = ran if ran.any() else ~ran
    part = "" if shown.all() else f", {shown.sum()} of {len(shown)} rows"
    log2 = rerun.number in (3, 5)
    caption = (
        f"Figure {rerun.number - 1}. Performance profiles at termination on Table {rerun.number}: "
        f"{TITLES[rerun.number].lower()}."
    )
    panels = [
        Panel(f"Table {rerun.number}, published{part}", performance_ratios(printed[shown])),
        Panel(f"Table {rerun.number}, ours{part}", performance_ratios(ours[ran])),
    ]
    caption += bands_text(ours.shape[2])
    name = f"figure{rerun.number - 1}"
    base = 2 if log2 else None
    return Sheet(name, caption, panels, solvers, styles(solvers), RATIO_LABELS[log2], base)
