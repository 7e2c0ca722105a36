"""Convergence plots as files: a panel for each problem, twelve to a figure."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from trbbench.inputs.patterns import without_level
from trbbench.report.figures.drawing import WIDTH, Drawing
from trbbench.report.figures.panels import panel_grid, shortened
from trbbench.report.figures.solver_styles import Style, study_styles
from trbbench.report.measures.convergence import Convergence
from trbbench.report.measures.levels import Level
from trbbench.report.measures.outcomes import Outcomes
from trbbench.report.text.escape import one_line
from trbbench.report.text.wording import counted

PANELS, COLUMNS = 12, 3
MOST_FIGURES = 6  # shared by the levels of a sweep, each of which has at least one
FLOOR, CEILING = -16, 1  # of log₁₀ of the relative gap


def _chosen(level: Level, levels: int) -> list[int]:
    """A level's problems, or an even spread of them if they are too many."""
    problems, most = level.members.problems, PANELS * max(1, MOST_FIGURES // levels)
    if len(problems) <= most:
        return problems
    return [
        problems[place] for place in np.linspace(0, len(problems) - 1, most).round().astype(int)
    ]


def plotted(levels: Sequence[Level]) -> set[int]:
    return {problem for level in levels for problem in _chosen(level, len(levels))}


def convergence_figures(
    outcomes: Outcomes, plots: Sequence[Convergence], levels: Sequence[Level]
) -> list[Drawing]:
    by_problem = {plot.problem: plot for plot in plots if plot.lines}
    figures = []
    for level in levels:
        chosen = [by_problem[p] for p in _chosen(level, len(levels)) if p in by_problem]
        for number, start in enumerate(range(0, len(chosen), PANELS), start=1):
            part = chosen[start : start + PANELS]
            name = f"{level.prefix}convergence" + f"-{number}" * (number > 1)
            caption = f"{counted(len(part), 'problem')}, from {outcomes.names[part[0].problem]}"
            figures.append(Drawing(name, caption, partial(_draw, outcomes, part, level)))
    return figures


def _draw(outcomes: Outcomes, plots: list[Convergence], level: Level) -> Figure:
    every_style = study_styles(outcomes)
    shown = {s: every_style[s] for s in level.members.solvers if any(s in p.lines for p in plots)}
    columns = min(len(plots), COLUMNS)
    size = (WIDTH * 0.6, 2.6) if columns == 1 else (WIDTH, 2.05)
    labels = [outcomes.labels[s] for s in shown]
    figure, grid = panel_grid(len(plots), columns, size, labels, [*shown.values()], gap=0.45)
    for place, (axes, plot) in enumerate(zip(grid, plots, strict=True)):
        _draw_panel(axes, plot, shown)
        title = outcomes.names[plot.problem]
        if level.label and outcomes.problems["level"].iloc[plot.problem] == level.label:
            title = without_level(title)  # the file's name has the level
        title = shortened(one_line(title), 110 // max(columns, 2))
        axes.set_title(title, fontsize=8.5 if len(title) < 28 else 7)
        axes.set_xlabel("evaluations", labelpad=1)
        if place % columns == 0:
            axes.set_ylabel("log₁₀(relative gap)")
    return figure


def _draw_panel(axes: Axes, plot: Convergence, shown: dict[int, Style]) -> None:
    # The axes are linear in the logarithms: true log axes take several times as long to draw.
    lines = {s: line for s, line in plot.lines.items() if s in shown}
    values = np.concatenate(
        [[1.0], *(np.append(one.left, one.at_answer) for one in lines.values())]
    )
    least = values[values > 0].min()
    # An answer that sets the least value known leaves nothing, and is drawn on the floor.
    floor = max(FLOOR, math.floor(math.log10(least)) - int(values.min() <= 0 or least == 1))
    top = float(np.log10(min(values[np.isfinite(values)].max(), 10.0**CEILING)))

    def height(left: np.ndarray | float) -> np.ndarray:
        return np.log10(np.where(np.isinf(left), np.nan, np.clip(left, 10.0**floor, 10.0**top)))

    for solver, line in lines.items():
        x = np.log10(np.append(line.evaluations, line.evaluations[-1]))
        y = height(np.append(line.left, line.at_answer))
        look = shown[solver].line(markevery=[len(x) - 1], linewidth=1.1)
        axes.step(x, y, where="post", clip_on=False, **look)
    decades = max(1.0, math.log10(plot.evaluations))
    ticks = range(int(decades) + 1)
    axes.set_xticks(ticks, [f"{10**k}" if k < 5 else f"1e{k}" for k in ticks])
    margin = 0.04 * (top - floor)
    axes.set(xlim=(0, 1.03 * decades), ylim=(floor - margin, top + margin))
    axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
