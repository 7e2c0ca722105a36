"""Lay out a grid of panels over one legend."""

from __future__ import annotations

import math
from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from trbbench.report.figures.solver_styles import Style

LONGEST_LABEL = 80


def panel_grid(
    count: int,
    columns: int,
    size: tuple[float, float],
    labels: Sequence[str],
    styles: Sequence[Style],
    gap: float = 0.18,
    below: float = 0.45,
) -> tuple[Figure, list[Axes]]:
    """`count` panels over a legend. `size` is the figure's width and a row's height, in inches."""
    # Margins are fixed, in inches: a layout engine would double the time of each save.
    labels = [
        shortened(label, LONGEST_LABEL) + f" ({style.note})" * bool(style.note)
        for label, style in zip(labels, styles, strict=True)
    ]
    entry = 0.7 + 0.068 * max(map(len, labels), default=0)
    width, rows = max(size[0], entry), math.ceil(count / columns)
    across = max(1, min(len(labels), int(width / entry)))
    legend = 0.17 * math.ceil(len(labels) / across) + 0.1
    height = rows * size[1] + legend
    figure = Figure(figsize=(width, height))
    left, right, above = 0.55, 0.12, 0.25
    pitch = (width - left - right + gap) / columns
    grid = []
    for place in range(count):
        row, column = divmod(place, columns)
        x, y = left + column * pitch, height - (row + 1) * size[1] + below
        box = (x / width, y / height, (pitch - gap) / width, (size[1] - below - above) / height)
        grid.append(figure.add_axes(box))
    # Labels are set afterwards, as matplotlib may drop one that begins with an underscore.
    handles = [Line2D([], [], **style.line()) for style in styles]
    key = figure.legend(
        handles, [""] * len(labels), loc="lower center", ncols=across, frameon=False,
        handlelength=3.6, borderaxespad=0.1,
    )  # fmt: skip
    for text, label in zip(key.get_texts(), labels, strict=True):
        text.set_text(label)
    return figure, grid


def shortened(label: str, most: int) -> str:
    return label if len(label) <= most else "…" + label[1 - most :]
