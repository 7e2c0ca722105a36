"""Which method each `variant` selects, and how any of them is started."""

from collections.abc import Generator, Sequence
from typing import Any

from ...kernels.linalg import Array
from ...powell.exits import Exit
from ...powell.first_set import first_start
from ...powell.settings import Settings
from ..problem.setup import Setup
from .to_plus import Plus
from .to_powell import Powell


def method_for(setup: Setup, known_rows: Sequence[Array] = ()) -> Plus | Powell:
    """A new method. It yields `points`, and its `belief` is what it knows beyond the raw values."""
    return Plus(setup, known_rows) if setup.options.variant == "plus" else Powell(setup.options)


def search(
    method: Plus | Powell, settings: Settings, known_x: Array, known_f: Array, choose_radius: bool
) -> Generator[Array, Any, Exit]:
    if settings.start.size == 0:  # every variable is fixed
        yield settings.start
        return Exit.CONVERGED
    start = first_start(settings, known_x, known_f, choose_radius)
    return (yield from method.points(settings, start, choose_radius))
