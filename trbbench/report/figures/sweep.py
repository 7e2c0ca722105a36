"""Each solver's result against the level of a sweep."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogFormatter

from trbbench.report.figures.drawing import WIDTH, Drawing
from trbbench.report.figures.panels import panel_grid
from trbbench.report.figures.solver_styles import study_styles
from trbbench.report.measures.outcomes import Outcomes

FLOOR = 1e-16  # a smaller gap is drawn here
TICK_ROOM = 26  # characters of all tick labels side by side, in one panel
MOST_TICKS = 12
TITLES = {
    "solved": "% solved, {}",
    "evaluations": "median evaluations to solve",
    "gap": "median relative gap",
}


def sweep_figures(outcomes: Outcomes, results: pd.DataFrame, goal: str) -> list[Drawing]:
    """One for the problems' variants, and one for each option that is swept."""
    caption = "Each solver against the level. The evaluations have no point where most runs missed."
    draw = partial(_draw, outcomes, goal)
    return [
        Drawing("sweep" + f"-{number}" * (number > 1), caption, partial(draw, part))
        for number, (_, part) in enumerate(results.groupby("swept", sort=False), start=1)
    ]


def _axis(levels: Sequence[str]) -> tuple[str, dict[str, str]]:
    """The axis's name, and each level's tick from left to right."""
    keys = {level.rpartition("=")[0] for level in levels}
    if len(keys) > 1 or "=" in (key := keys.pop()) or not key:
        return "level", {level: level for level in levels}
    ticks = pd.Series({level: level.rpartition("=")[2] for level in levels})
    order = pd.to_numeric(ticks, errors="coerce").sort_values(kind="stable").index
    return key, ticks[order].to_dict()


def _draw(outcomes: Outcomes, goal: str, results: pd.DataFrame) -> Figure:
    name, ticks = _axis([*dict.fromkeys(results["level"])])
    lines = dict(list(results.groupby("line", sort=False)))
    own = dict(zip(outcomes.labels, study_styles(outcomes), strict=True))
    looks = [own[rows["solver"].iloc[0]] for rows in lines.values()]
    shown = list(enumerate(ticks.values()))[:: -(-len(ticks) // MOST_TICKS)]
    labels = [textwrap.fill(text, 30, max_lines=2) for _, text in shown]
    upright = sum(len(label) + 1 for label in labels) > TICK_ROOM
    below = 0.45 + upright * 0.06 * max(len(line) for t in labels for line in t.split("\n"))
    size = (WIDTH, 1.95 + below)
    figure, grid = panel_grid(3, 3, size, [*lines], looks, gap=0.55, below=below)
    for axes, (key, title) in zip(grid, TITLES.items(), strict=True):
        for look, rows in zip(looks, lines.values(), strict=True):
            values = rows.set_index("level")[key].reindex(list(ticks)).to_numpy(float)
            values = values.clip(FLOOR) if key == "gap" else values
            axes.plot(np.where(np.isfinite(values), values, np.nan), **look.line())
        axes.set(title=title.format(goal), xlabel=name, xlim=(-0.3, len(ticks) - 0.7))
        axes.set_xticks([x for x, _ in shown], labels, rotation=90 * upright)
        _scale(axes, key, results[key].to_numpy(float))
    return figure


def _scale(axes: Axes, key: str, values: np.ndarray) -> None:
    if key == "solved":
        axes.set_ylim(-3, 103)
    elif np.isfinite(values).any():
        axes.set_yscale("log")
        # The default labels are mathematics, which the report's figures do not parse.
        axes.yaxis.set_major_formatter("{x:.0e}" if key == "gap" else "{x:g}")
        axes.yaxis.set_minor_formatter(LogFormatter(minor_thresholds=(1.5, 0.4)))
    else:
        axes.set_yticks([])
        axes.text(0.5, 0.5, "most runs missed", ha="center", transform=axes.transAxes)
