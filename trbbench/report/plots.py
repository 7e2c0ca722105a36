"""Draw sheets of profiles, as PNG, PDF and SVG that are the same byte for byte on each call."""

from __future__ import annotations

import io
import math
import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from trbbench.report.profiles import share_within
from trbbench.report.style import Style

WIDTH = 7.2  # inches: the text width of a two-column journal page
MOST_STEPS = 400  # a curve with more steps is sampled, about once a pixel
LONGEST_LABEL = 80
_METADATA = {
    "png": {"Software": None},
    "pdf": {"CreationDate": None, "Creator": None, "Producer": None},
    "svg": {"Date": None, "Creator": None},
}
_SETTINGS = {
    "font.size": 8,
    "axes.titlesize": 8.5,
    "axes.titley": 1.0,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e4e4e4",
    "grid.linewidth": 0.5,
    "pdf.fonttype": 42,
    "svg.hashsalt": "trbbench",
    "text.parse_math": False,  # a `$` in a solver's name is a dollar sign
}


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

    def files(self) -> dict[str, bytes]:
        # The user's matplotlibrc must not change a published figure.
        defaults = {key: value for key, value in mpl.rcParamsDefault.items() if key != "backend"}
        with mpl.rc_context(defaults | _SETTINGS), warnings.catch_warnings():  # type: ignore[arg-type]
            warnings.filterwarnings("ignore", "Glyph .* missing from")
            figure = self.draw()
            return {f"figures/{self.name}.{kind}": _save(figure, kind) for kind in _METADATA}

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


def _save(figure: Figure, kind: str) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format=kind, dpi=200, metadata=_METADATA[kind])
    if kind != "svg":
        return buffer.getvalue()
    # The page embeds each SVG, and a hundredth of a point is as fine as any printer.
    return re.sub(rb' d="[^"]*"', _coarser, buffer.getvalue())


def _coarser(path: re.Match[bytes]) -> bytes:
    return re.sub(rb"(\.\d\d)\d+", rb"\1", path.group()).replace(b" \n", b" ")
