"""A solver's colour and dash pattern, the same in every plot. Either alone tells solvers apart."""

from __future__ import annotations

import zlib
from collections.abc import Sequence
from typing import NamedTuple


class Style(NamedTuple):
    colour: str
    dashes: tuple[float, ...]  # lengths on and off, in line widths; empty for a solid line


# The colours are Okabe and Ito's and Paul Tol's, which stay distinct under colour blindness.
BUILT_IN = {
    "trb": Style("#0072B2", ()),
    "trb-ball": Style("#56B4E9", (1, 1.2)),
    "trb-plus": Style("#009E73", (7, 1.2)),
    "newuoa": Style("#D55E00", (3.5, 1.6)),
    "bobyqa": Style("#E69F00", (5, 1.3, 1, 1.3)),
    "lbfgsb": Style("#CC79A7", (3.5, 1.2, 1, 1.2, 1, 1.2)),
    "cobyqa": Style("#332288", (2, 2)),
    "uobyqa": Style("#882255", (7, 1.5, 2.5, 1.5)),
    "nelder-mead": Style("#777777", (1, 2.5)),
}
_COLOURS = ("#000000", "#AA4499", "#999933", "#44AA99", "#CC6677", "#117733", "#663333")
_DASHES = ((9, 2.5), (2, 1), (5, 3), (6, 1, 1, 1, 1, 1, 1, 1), (3, 1, 3, 3))


def styles(solvers: Sequence[str]) -> list[Style]:
    """Other solvers get a style from their name, moved on only if the study has its colour."""
    chosen = dict(BUILT_IN)
    taken: set[int] = set()
    for solver in sorted(set(solvers) - BUILT_IN.keys()):
        slot = zlib.crc32(solver.encode(errors="replace")) % len(_COLOURS)
        while slot in taken:
            slot = (slot + 1) % len(_COLOURS) if len(taken) < len(_COLOURS) else len(taken)
        taken.add(slot)
        chosen[solver] = Style(_COLOURS[slot % len(_COLOURS)], _DASHES[slot % len(_DASHES)])
    return [chosen[solver] for solver in solvers]
