"""Draw a sheet of profiles."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from trbbench.report.figures.drawing import WIDTH, Drawing
from trbbench.report.figures.panels import panel_grid
from trbbench.report.figures.solver_styles import Style
from trbbench.report.measures.profiles import share_within

PHONE_WIDTH = 3.6  # inches: at 400 px, type of 8 pt is then about 11 px high
MOST_STEPS = 400  # a curve with more steps is sampled, about once a pixel
MARKERS = 4  # on each line


@dataclass(frozen=True)
class Panel:
    title: str
    values: np.ndarray  # [problem, solver, repeat], in the unit of the x axis before any logarithm


@dataclass(frozen=True)
class Sheet:
    """Profiles side by side, with common axes and one legend."""

    name: str
    caption: str
    panels: Sequence[Panel]
    labels: Sequence[str]
    styles: Sequence[Style]
    x_label: str
    base: int | None = 2  # of the logarithm on the x axis, if it has one
    bands: bool = True  # from the least to the most over the repeats
    y_label: str = "share of problems"
    reach: float = 1.0  # the x axis goes at least this far

    @property
    def narrow(self) -> bool:
        return len(self.panels) == 1

    def files(self) -> dict[str, bytes]:
        stacked = None if self.narrow else partial(self.draw, stacked=True)
        return Drawing(self.name, self.caption, self.draw, for_phone=stacked).files()

    def draw(self, stacked: bool = False) -> Figure:
        count = len(self.panels)
        columns = 1 if stacked else 2 if count == 4 else min(count, 3)
        width = PHONE_WIDTH if stacked else WIDTH * 0.6 if self.narrow else WIDTH
        figure, grid = panel_grid(count, columns, (width, 2.6), self.labels, self.styles)
        span = self._span()
        for place, (axes, panel) in enumerate(zip(grid, self.panels, strict=True)):
            self._draw_panel(axes, panel, span)
            axes.set(ylim=(-0.02, 1.03), yticks=np.linspace(0, 1, 6))
            if place % columns:
                axes.tick_params(labelleft=False)
            else:
                axes.set_ylabel(self.y_label)
        return figure

    def steps(self) -> Iterator[tuple[str, str, float, float]]:
        """The panel, solver, x and height of each step of the mean lines. x is no logarithm."""
        for panel in self.panels:
            for solver, label in enumerate(self.labels):
                values = panel.values[:, solver]
                x, counts = np.unique(values[np.isfinite(values)], return_counts=True)
                shares = np.cumsum(counts) / max(values.size, 1)
                for step in [*zip(x.tolist(), shares.tolist(), strict=True)] or [(1.0, 0.0)]:
                    yield panel.title, label, *step

    def _scaled(self, values: np.ndarray) -> np.ndarray:
        return np.log2(values) / np.log2(self.base) if self.base else values

    def _span(self) -> tuple[float, float]:
        values = np.concatenate([[self.reach], *(panel.values.ravel() for panel in self.panels)])
        finite = self._scaled(values[np.isfinite(values)])
        left = 0.0 if self.base else 1.0
        return left, left + 1.04 * max(finite.max(initial=left) - left, 1.0)

    def _draw_panel(self, axes: Axes, panel: Panel, span: tuple[float, float]) -> None:
        axes.set(xlim=span, title=panel.title, xlabel=self.x_label)
        axes.xaxis.set_major_locator(MaxNLocator(7, steps=[1, 2, 5, 10]))
        if not np.isfinite(panel.values).any():
            text = "no run got there" if len(panel.values) else "no runs to compare"
            axes.text(0.5, 0.5, text, ha="center", transform=axes.transAxes)
            return
        for solver, style in enumerate(self.styles):
            values = self._scaled(panel.values[:, solver])
            x = np.union1d(values.clip(*span), span)
            if len(x) > MOST_STEPS:
                x = np.linspace(*span, MOST_STEPS)
            shares = share_within(values, x)
            if len(shares) > 1 and self.bands:
                at, low, high = _corners(x, shares.min(axis=0), shares.max(axis=0))
                axes.fill_between(at, low, high, step="post", color=style.colour, alpha=0.16, lw=0)
            x, y = _corners(x, shares.mean(axis=0))
            axes.step(x, y, where="post", **style.line(marker=""))
            # Each solver has its markers at other places, so that lines which coincide all show.
            marks = (np.arange(MARKERS) + (solver + 0.5) / len(self.styles)) / MARKERS
            marks = span[0] + marks * (span[1] - span[0])
            heights = y[np.searchsorted(x, marks, side="right") - 1]
            axes.plot(marks, heights, zorder=3, **style.line(linestyle=""))


def _corners(x: np.ndarray, *curves: np.ndarray) -> list[np.ndarray]:
    """Keep both ends, and the points at which some curve steps."""
    keep = np.diff(curves, prepend=-1).any(axis=0)
    keep[-1] = True
    return [values[keep] for values in (x, *curves)]
