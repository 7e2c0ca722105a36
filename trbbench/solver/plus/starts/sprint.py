"""The approach of a start that shares its budget with any number of others."""

import math

from ..approach.approach import can_model
from ..approach.descent import Descent
from ..approach.first_set import first_set
from ..model.local_search import LocalSearch
from ..state import Search, Stage

FIRST_DELTA = 2.0  # of the trust region: the units are wide already
WIDE_STEPS = 3  # times n + 2: the evaluations in which the model chooses a dip
NEXT_GAIN = 1e-7  # of what those have gained, which is far more than is left near a valley's floor


def can_sprint(search: Search) -> bool:
    """Descent needs f alone, and a warm start has its wide steps behind it."""
    return can_model(search) and not search.task.has_vectors and len(search.history) <= search.at.n


def sprint(search: Search) -> Stage[bool]:
    """The model's wide steps pass over small dips, and then descent goes to the bottom of one.

    False if f has no value anywhere.
    """
    at = search.at
    if (yield from first_set(search, None, 1.0)) is None:
        return False
    local, f = LocalSearch(search, 1.0, FIRST_DELTA, 0), at.f
    unfinished = yield from local.run(WIDE_STEPS * (at.n + 2))
    local.finish()
    if unfinished:
        descent = Descent(at, search.gauge, conjugate=True)
        yield from descent.measure(NEXT_GAIN * (f - at.f))
        yield from descent.run(math.inf)
    return True
