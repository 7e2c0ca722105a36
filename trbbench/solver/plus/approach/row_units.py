"""Units from rows, where f alone may hardly depend on a variable that a constraint does."""

import numpy as np

from ...kernels.linalg import Array
from ...kernels.short import median
from ..state import Search, Stage
from .units import correct_units

LEVEL = 100.0  # stands in for f, which a first step usually changes by about a hundredth


def correct_units_by_rows(search: Search, points: Array, ordinary: float) -> Stage[None]:
    """As for f, by one number: how far the output that moves most has moved, in its usual moves."""
    at, history, outputs = search.at, search.history, search.task.outputs
    centre, first = history.row(at.x), 1 + outputs.residuals
    assert centre is not None

    def sizes_of(row: Array) -> Array:
        """The residuals count as one output, and take the place of f."""
        return abs(np.append(np.linalg.norm(row[1:first]) if first > 1 else row[0], row[first:]))

    rows = [np.nan * centre if (row := history.row(x)) is None else row for x in points]
    moves, distances = np.array([sizes_of(row - centre) for row in rows]), sizes_of(centre)
    distances[1:] = abs(centre[first:] - [outputs.lower, outputs.upper]).min(axis=0)
    pairs = zip(moves.T, ordinary * distances, strict=True)
    usual = np.array([_usual(column, at.x != 0.0, share) for column, share in pairs])

    f, value_of, at.f = at.f, history.value_of, LEVEL
    history.value_of = lambda row: LEVEL + (sizes_of(row - centre) / usual).max()
    yield from correct_units(at, points, LEVEL + (moves / usual).max(axis=1), ordinary, aim=1.0)
    at.f = f
    history.revalue(value_of)


def _usual(moves: Array, sized: Array, share_of_size: float) -> float:
    """That for the variables whose start tells their size, or else a share of the output's own."""
    seen = moves > 0.0
    if (seen & sized).any():
        seen &= sized
    elif 0.0 < share_of_size < np.inf:
        return share_of_size
    return float(np.exp(median(np.log(moves[seen])))) if seen.any() else 1.0
