"""Which evaluation is the answer of a run."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ...kernels.linalg import Array
from ..problem.space import Space
from ..remembering.ledger import Ledger


class Answer(NamedTuple):
    x: Array
    f: float
    row: Array | None  # None if the run has only f, or no evaluation has succeeded
    feasible: bool


def choose(space: Space, ledger: Ledger, belief: Any, order: Sequence[int] | None = None) -> Answer:
    """The best feasible point, else the least infeasible. Under random noise, the method's."""
    layout = ledger.layout
    if belief.x is None:
        k = ledger.winner(belief.allowed, order)
        x, f, row = (ledger.xs[k], ledger.fs[k], ledger.row(k)) if k >= 0 else _nothing(space)
    else:
        x, f, row = space.to_user(belief.x), belief.f, None
        if layout is not None:
            row = _mean_row(ledger, x)
            if layout.loss is not None:  # so that the cost is that of the residuals beside it
                f = layout.loss.cost(row[layout.residuals()])
    if layout is None or not layout.constraints:
        return Answer(x, f, row, True)
    feasible = row is not None and not layout.excess(row[layout.values()], belief.allowed).any()
    return Answer(x, f, row, feasible)


def _nothing(space: Space) -> tuple[Array, float, None]:
    return space.x0, math.nan, None


def _mean_row(ledger: Ledger, x: Array) -> Array:
    """Of the evaluations at x, which a change of units may have moved in its last bits."""
    entries = [k for k in range(len(ledger.fs)) if ledger.succeeded(k)]
    distances = abs(ledger.points(entries, x.size) - x).max(axis=1)
    rows = ledger.select([entries[k] for k in np.flatnonzero(distances == distances.min())])
    return sum(rows, np.zeros(rows.shape[1])) / len(rows)
