"""The way to `plus/`: the variant "plus"."""

from collections.abc import Generator
from typing import Any

from ...kernels.linalg import Array
from ...plus import Belief, Noise, Policies, Task, run_plus
from ...powell.exits import Exit
from ...powell.first_set import Start
from ...powell.settings import Settings
from ..problem.setup import Setup

PLUS = Policies()


class Plus:
    def __init__(self, setup: Setup) -> None:
        self.belief = Belief(Noise(setup.options.noise))
        self._task = Task(batch=setup.options.batch or 1, starts=setup.starts)

    def points(
        self, settings: Settings, start: Start, choose_radius: bool
    ) -> Generator[Array, Any, Exit]:
        return run_plus(PLUS, settings, start, self.belief, choose_radius, self._task)
