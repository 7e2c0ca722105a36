"""The verdict in one figure: ratios with intervals, by table and reading, beside the paper's."""

from __future__ import annotations

import math
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from trbbench.report.figures.drawing import WIDTH, Drawing
from trbbench.report.figures.solver_styles import BUILT_IN
from trbbench.report.paper.findings.definitions import KINDS
from trbbench.report.paper.measures.conclusions import Results
from trbbench.report.paper.measures.ratios import Measure

_TICKS = (1 / 8, 0.25, 0.5, 0.7, 0.8, 0.9, 1, 1.1, 1.25, 1.5, 2, 3, 4, 8)


def ratio_figure(found: Results) -> Drawing:
    caption = "TRB's evaluations over those of Powell's codes; under 1, TRB needs fewer."
    if any(s.repeats > 1 for row in found.values() for s in row):
        caption += " Bars are 95% intervals over the repeats."
    draw = partial(_draw, found)
    return Drawing("verdict", caption, partial(draw, False), for_phone=partial(draw, True))


def _draw(found: Results, stacked: bool) -> Figure:
    height = 0.5 * len(found) + 0.7
    size = (0.55 * WIDTH, 2 * height + 0.5) if stacked else (WIDTH, height + 0.3)
    figure = Figure(figsize=size, layout="constrained")
    panels = figure.subplots(*((2, 1) if stacked else (1, 2)), sharey=True)
    readings = {s.solver: s.reading for row in found.values() for s in row}
    for axes, measure in zip(panels, Measure, strict=True):
        _panel(axes, found, measure, list(readings))
    handles = [
        Line2D([], [], color="black", marker="|", markersize=9, markeredgewidth=2.2, linestyle=""),
        *(Line2D([], [], **BUILT_IN[solver].line(linestyle="")) for solver in readings),
    ]
    labels = ["published", *(f"ours, {reading} reading" for reading in readings.values())]
    columns = 2 if stacked else 4
    figure.legend(handles, labels, loc="outside upper center", ncols=columns, frameon=False)
    return figure


def _panel(axes: Axes, found: Results, measure: Measure, solvers: list[str]) -> None:
    for y, row in enumerate(found.values()):
        if y % 2 == 0:
            axes.axhspan(y - 0.5, y + 0.5, color="#f4f4f4", linewidth=0, zorder=0)
        axes.plot([row[0].published[measure]] * 2, [y - 0.35, y + 0.35], "k", linewidth=2.2)
        for result in row:
            ratio, style = result.ours[measure], BUILT_IN[result.solver]
            level = y + 0.25 * (solvers.index(result.solver) - (len(solvers) - 1) / 2)
            axes.plot([ratio.low, ratio.high], [level] * 2, color=style.colour, linewidth=1.3)
            axes.plot(ratio.value, level, **style.line(linestyle=""))
    axes.axvline(1.0, color="#555555", linewidth=0.8, zorder=1)
    low, high = _limits(found)
    ticks = [1.0]  # outwards from 1, leaving out those whose labels would touch
    for tick in sorted(_TICKS, key=lambda tick: abs(math.log(tick))):
        gap = min(abs(math.log(tick / other)) for other in ticks)
        if low <= tick <= high and gap > 0.1 * math.log(high / low):
            ticks.append(tick)
    axes.set_xscale("log")
    axes.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
    axes.minorticks_off()
    names = [
        f"Table {table}\n{KINDS[table]}" + f"\n{s.rows} of {s.wanted} rows" * (s.rows < s.wanted)
        for table, (s, *_) in found.items()
    ]
    axes.set_yticks(range(len(found)), names)
    axes.set(xlim=(low, high), ylim=(len(found) - 0.5, -0.5), title=f"Evaluations {measure}")
    axes.set_xlabel("← fewer      TRB / Powell's code      more →")
    axes.tick_params(axis="y", length=0)
    axes.grid(visible=False, axis="y")


def _limits(found: Results) -> tuple[float, float]:
    """One range for both panels. A very wide interval runs off it."""
    points, ends = [0.9, 1.1], []
    for result in (s for row in found.values() for s in row):
        for measure, ratio in result.ours.items():
            points += [result.published[measure], ratio.value]
            ends += [ratio.low, ratio.high]
    shown = [*points, *np.clip(ends, np.nanmin(points) / 1.5, np.nanmax(points) * 1.5)]
    return float(np.nanmin(shown)) / 1.05, float(np.nanmax(shown)) * 1.05
