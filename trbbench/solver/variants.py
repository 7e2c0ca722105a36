"""What each value of `variant` selects."""

from collections.abc import Callable
from functools import partial

from .kernels.ball_qp import solve_ball_qp
from .kernels.box_qp import solve_box_qp
from .kernels.linalg import Array
from .model import Model, Subproblem
from .radii import Radii
from .rules import BobyqaRules, NewuoaRules


def _powell(
    subproblem: Subproblem,
    points: Array,
    values: Array,
    best: int,
    lower: Array,
    upper: Array,
    radii: Radii,
) -> NewuoaRules:
    model = Model(points, values, best, lower, upper)
    return (BobyqaRules if model.bounded else NewuoaRules)(model, radii, subproblem)


VARIANTS: dict[str, Callable[..., NewuoaRules]] = {
    "paper": partial(_powell, solve_box_qp),
    "ball": partial(_powell, solve_ball_qp),
}
