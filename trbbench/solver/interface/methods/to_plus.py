"""The way to `plus/`: the variant "plus"."""

from collections.abc import Generator, Sequence
from typing import Any

from ...kernels.linalg import Array
from ...plus import Belief, Linear, Noise, Task, run_plus
from ...powell.exits import Exit
from ...powell.first_set import Start
from ...powell.settings import Settings
from ..problem.outputs import Layout
from ..problem.setup import Setup


class Plus:
    takes_rows = True

    def __init__(self, setup: Setup, known_rows: Sequence[Array]) -> None:
        self.belief = Belief(Noise(setup.options.noise))
        inequalities = setup.space.inequalities()
        self._task = Task(
            batch=setup.options.batch or 1,
            starts=setup.starts,
            loss=None if setup.loss is None else setup.loss.derivatives,
            constrained=bool(setup.nonlinear),
            linear=None if inequalities is None else Linear(*inequalities),
            known_rows=known_rows,
        )

    def learn_sizes(self, layout: Layout) -> None:
        if layout.sizes:
            outputs = self._task.outputs
            outputs.residuals = layout.sizes[0]
            outputs.lower, outputs.upper = layout.lower, layout.upper

    def points(
        self, settings: Settings, start: Start, choose_radius: bool
    ) -> Generator[Array, Any, Exit]:
        return run_plus(settings, start, self.belief, choose_radius, self._task)
