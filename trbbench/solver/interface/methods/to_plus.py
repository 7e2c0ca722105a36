"""The way to `plus/`: the variant "plus"."""

from collections.abc import Generator
from typing import Any

from ...kernels.linalg import Array
from ...plus import Belief, Noise, Policies, run_plus
from ...powell.exits import Exit
from ...powell.first_set import Start
from ...powell.settings import Settings
from ..problem.options import Options

PLUS = Policies()


class Plus:
    def __init__(self, options: Options) -> None:
        self.belief = Belief(Noise(options.noise))

    def points(
        self, settings: Settings, start: Start, choose_radius: bool
    ) -> Generator[Array, Any, Exit]:
        return run_plus(PLUS, settings, start, self.belief, choose_radius)
