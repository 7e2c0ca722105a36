"""Any matplotlib figure as PNG, PDF and SVG that are the same byte for byte on each call."""

from __future__ import annotations

import io
import re
import warnings
from collections.abc import Callable
from dataclasses import dataclass

import matplotlib as mpl
from matplotlib.figure import Figure

WIDTH = 7.2  # inches: the text width of a two-column journal page
PAGE_ONLY = "phone/"  # files under this name are embedded in the page, and not written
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
class Drawing:
    """A figure of a report, written to `figures/<name>` and embedded in the page."""

    name: str
    caption: str
    draw: Callable[[], Figure]  # called under the report's style; best `WIDTH` inches wide
    narrow: bool = False  # whether it is about 0.6 of that width
    for_phone: Callable[[], Figure] | None = None  # the same, laid out for a narrow screen

    def files(self) -> dict[str, bytes]:
        # The user's matplotlibrc must not change a published figure.
        defaults = {key: value for key, value in mpl.rcParamsDefault.items() if key != "backend"}
        with mpl.rc_context(defaults | _SETTINGS), warnings.catch_warnings():  # type: ignore[arg-type]
            warnings.filterwarnings("ignore", "Glyph .* missing from")
            figure = self.draw()
            files = {f"figures/{self.name}.{kind}": _save(figure, kind) for kind in _METADATA}
            if self.for_phone:
                files[f"{PAGE_ONLY}{self.name}.svg"] = _save(self.for_phone(), "svg")
            return files


def _save(figure: Figure, kind: str) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format=kind, dpi=200, metadata=_METADATA[kind])
    if kind != "svg":
        return buffer.getvalue()
    # The page embeds each SVG, and a hundredth of a point is as fine as any printer.
    return re.sub(rb' d="[^"]*"', _coarser, buffer.getvalue())


def _coarser(path: re.Match[bytes]) -> bytes:
    return re.sub(rb"(\.\d\d)\d+", rb"\1", path.group()).replace(b" \n", b" ")
