"""Draw sheets of profiles."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from trbbench.report.drawing import WIDTH, Drawing
from trbbench.report.profiles import share_within
from trbbench.report.style import Style

MOST_STEPS = 400  # a curve with more steps is sampled, about once a pixel
LONGEST_LABEL = 80


@dataclass(frozen=True)
class Panel:
    title: str
    values: np.ndarray  # [problem, solver, repeat], in the unit of the x axis before any log2


@dataclass(frozen=True)
class Sheet:
    """Profiles side by side, with common axes and one legend."""

    name: str
    caption: str
    panels: Sequence[Panel]
    labels: Sequence[str]
    styles: Sequence[Style]
    x_label: str
    log2: bool = True

    @property
    def narrow(self) -> bool:
        return len(self.panels) == 1

    def files(self) -> dict[str, bytes]:
        return Drawing(self.name, self.caption, self.draw).files()

    def draw(self) -> Figure:
        # Margins are fixed, in inches: a layout engine would double the time of each save.
        width = WIDTH if len(self.panels) > 1 else WIDTH * 0.6
        labels = [_shorten(label) for label in self.labels]
        entry = 0.7 + 0.068 * max(map(len, labels), default=0)
        columns = max(1, min(len(labels), int(width / entry)))
        legend = 0.17 * math.ceil(len(labels) / columns) + 0.08
        width, height = max(width, entry), 2.65 + legend
        figure = Figure(figsize=(width, height))
        margins = {"left": 0.55 / width, "right": 1 - 0.12 / width, "wspace": 0.09}
        margins |= {"bottom": (0.45 + legend) / height, "top": 1 - 0.25 / height}
        row = figure.subplots(1, len(self.panels), sharey=True, squeeze=False, gridspec_kw=margins)
        span = self._span()
        for axes, panel in zip(row[0], self.panels, strict=True):
            self._draw_panel(axes, panel, span)
        row[0, 0].set(ylim=(0, 1.02), yticks=np.linspace(0, 1, 6), ylabel="share of problems")
        # Labels are set afterwards, as matplotlib may drop one that begins with an underscore.
        handles = [Line2D([], [], **_line(style)) for style in self.styles]
        key = figure.legend(
            handles, [""] * len(labels), loc="lower center", ncols=columns, frameon=False,
            handlelength=3.6, borderaxespad=0.1,
        )  # fmt: skip
        for text, label in zip(key.get_texts(), labels, strict=True):
            text.set_text(label)
        return figure

    def _scaled(self, values: np.ndarray) -> np.ndarray:
        return np.log2(values) if self.log2 else values

    def _span(self) -> tuple[float, float]:
        values = np.concatenate([panel.values.ravel() for panel in self.panels])
        finite = self._scaled(values[np.isfinite(values)])
        left = 0.0 if self.log2 else 1.0
        return left, left + 1.04 * max(finite.max(initial=left) - left, 1.0)

    def _draw_panel(self, axes: Axes, panel: Panel, span: tuple[float, float]) -> None:
        axes.set(xlim=span, title=panel.title, xlabel=self.x_label)
        axes.xaxis.set_major_locator(MaxNLocator(7, steps=[1, 2, 5, 10]))
        if not len(panel.values):
            axes.text(0.5, 0.5, "no runs to compare", ha="center", transform=axes.transAxes)
            return
        for solver, style in enumerate(self.styles):
            values = self._scaled(panel.values[:, solver])
            x = np.union1d(values.clip(*span), span)
            if len(x) > MOST_STEPS:
                x = np.linspace(*span, MOST_STEPS)
            shares = share_within(values, x)
            if len(shares) > 1:
                at, low, high = _corners(x, shares.min(axis=0), shares.max(axis=0))
                axes.fill_between(at, low, high, step="post", color=style.colour, alpha=0.16, lw=0)
            axes.step(*_corners(x, shares.mean(axis=0)), where="post", **_line(style))


def _corners(x: np.ndarray, *curves: np.ndarray) -> list[np.ndarray]:
    """Keep both ends, and the points at which some curve steps."""
    keep = np.diff(curves, prepend=-1).any(axis=0)
    keep[-1] = True
    return [values[keep] for values in (x, *curves)]


def _line(style: Style) -> dict:
    return {"color": style.colour, "linestyle": (0, style.dashes), "linewidth": 1.3}


def _shorten(label: str) -> str:
    return label if len(label) <= LONGEST_LABEL else "…" + label[1 - LONGEST_LABEL :]
