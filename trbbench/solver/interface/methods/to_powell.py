"""The way to `powell/`: the variants "paper", with its readings, and "ball"."""

import math
from collections.abc import Callable, Generator
from dataclasses import dataclass
from functools import partial
from typing import Any

from ...kernels.ball_qp import solve_ball_qp
from ...kernels.box_qp import solve_box_qp, solve_box_qp_unscaled
from ...kernels.linalg import Array
from ...powell.exits import Exit
from ...powell.first_set import Start, powell_set
from ...powell.infinity_norm import infinity_rules
from ...powell.method import Core, Method
from ...powell.rules import powell_rules
from ...powell.settings import Settings
from ...powell.walls import converge
from ..problem.options import Options

CORES: dict[str, Callable[[Settings, Start], Core]] = {
    "paper": partial(converge, Method(powell_set, partial(powell_rules, solve_box_qp))),
    "ball": partial(converge, Method(powell_set, partial(powell_rules, solve_ball_qp))),
}
READINGS: dict[str, Callable[[Settings, Start], Core]] = {
    "relative": CORES["paper"],
    "literal": partial(converge, Method(powell_set, partial(powell_rules, solve_box_qp_unscaled))),
    "infinity": partial(converge, Method(powell_set, infinity_rules)),
}


@dataclass(frozen=True)
class StatedNoise:
    """The level that the user gave, or 0. These variants measure none."""

    given: float
    random = False

    def level(self, f: float) -> float:
        return self.given

    def reported(self, f: float) -> float:
        return self.given if math.isfinite(f) else 0.0


@dataclass(frozen=True)
class FaceValue:
    """The belief of a method that takes each value as it comes, and so has no estimate to add."""

    noise: StatedNoise
    x: Array | None = None
    f: float = math.nan
    settled: bool = False
    allowed: Array | None = None
    jacobian: Array | None = None
    jacobian_error: Array | None = None
    minima: tuple[tuple[Array, float], ...] = ()


class Powell:
    takes_rows = False  # of a fit it gets only the cost

    def __init__(self, options: Options) -> None:
        self.belief = FaceValue(StatedNoise(options.noise or 0.0))
        self._core = READINGS[options.reading] if options.reading else CORES[options.variant]

    def learn_sizes(self, layout: object) -> None:
        """It has no use for them."""

    def points(
        self, settings: Settings, start: Start, choose_radius: bool
    ) -> Generator[Array, Any, Exit]:
        ending, end = yield from self._core(settings, start)
        ran_away = abs(end.centre).max() > 1e12 * max(start.rho, abs(start.centre).max())
        return Exit.UNBOUNDED if ending is Exit.STALLED and ran_away else ending
