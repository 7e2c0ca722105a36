"""A solver's colour, dashes and marker, the same in every plot. They tell solvers apart in grey."""

from __future__ import annotations

import zlib
from collections.abc import Sequence
from typing import Any, NamedTuple

from trbbench.report.findings.advantages import legend_notes
from trbbench.report.measures.outcomes import Outcomes


class Style(NamedTuple):
    colour: str
    dashes: tuple[float, ...]  # lengths on and off, in line widths; empty for a solid line
    marker: str = "o"
    note: str = ""  # follows the solver's name in a legend

    def line(self, **changes: Any) -> dict[str, Any]:
        """The keywords of a matplotlib line."""
        return {
            **{"color": self.colour, "linestyle": (0, self.dashes), "linewidth": 1.3},
            **{"marker": self.marker, "markersize": 4.2, "markeredgewidth": 0.9},
            "markerfacecolor": "white" if self.dashes and self.marker in "oDs^v" else self.colour,
            **changes,
        }


# Any solver may win, so none is grey, pale or thinly dotted: each colour has a contrast of at
# least 3 with white, and each pattern is at least half ink.
BUILT_IN = {
    "trb": Style("#0072B2", (), "o"),
    "trb-relative": Style("#8A2BE2", (6, 1.2, 1.5, 1.2), "p"),
    "trb-infinity": Style("#7A4A12", (2.5, 1), "d"),
    "trb-ball": Style("#1B9DD9", (1.5, 1), "o"),
    "trb-plus": Style("#009E73", (), "s"),
    "newuoa": Style("#D55E00", (3.5, 1.4), "^"),
    "bobyqa": Style("#C28400", (5, 1.2, 1, 1.2), "v"),
    "lbfgsb": Style("#C96FA0", (3.5, 1, 1, 1, 1, 1), "D"),
    "cobyqa": Style("#332288", (2, 1.5), "P"),
    "uobyqa": Style("#882255", (7, 1.5, 2.5, 1.5), "<"),
    "nelder-mead": Style("#000000", (5, 1.5), "x"),
    "cmaes": Style("#E6007E", (8, 1.2), "*"),
}
_SPARE = (
    Style("#C00000", (9, 2), "X"),
    Style("#7A8B00", (4, 1, 2, 1), ">"),
    Style("#2F4BFF", (6, 1, 1, 1, 1, 1, 1, 1), "+"),
    Style("#004D40", (3, 1, 3, 2.5), "h"),
)


def styles(solvers: Sequence[str]) -> list[Style]:
    """Other solvers get a spare style by their name, then one of a built-in that is absent.

    Up to sixteen solvers differ in colour and in dashes. Further ones get new combinations.
    """
    chosen = dict(BUILT_IN)
    spare = list(_SPARE)
    absent = [style for name, style in reversed(BUILT_IN.items()) if name not in solvers]
    every, mixed = [*_SPARE, *BUILT_IN.values()], 0
    for solver in sorted(set(solvers) - BUILT_IN.keys()):
        if spare:
            chosen[solver] = spare.pop(zlib.crc32(solver.encode(errors="replace")) % len(spare))
        elif absent:
            chosen[solver] = absent.pop(0)
        else:
            shift, slot = divmod(mixed, len(every))
            other = every[(slot + shift + 1) % len(every)]
            chosen[solver] = other._replace(colour=every[slot].colour)
            mixed += 1
    return [chosen[solver] for solver in solvers]


def study_styles(outcomes: Outcomes) -> list[Style]:
    pairs = zip(styles(outcomes.labels), legend_notes(outcomes), strict=True)
    return [style._replace(note=note) for style, note in pairs]
