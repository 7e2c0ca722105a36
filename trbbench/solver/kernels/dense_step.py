"""Steps of `variant="plus"`, whose variables each have their own unit."""

from .box_qp import active_set
from .compiler import kernel
from .linalg import Array, dot
from .quadratic import Quadratic, hessian_times
from .update import NEARLY


@kernel
def place(x: Array, step: Array, unit: Array, box: Array, out: Array) -> None:
    """out = x + unit · step, projected on the box. A step to a bound lands on it exactly."""
    for i in range(x.size):
        move = unit[i] * step[i]
        if move == 0.0 or move != move:
            out[i] = x[i]
        elif move <= NEARLY * (box[0, i] - x[i]):
            out[i] = box[0, i]
        elif move >= NEARLY * (box[1, i] - x[i]):
            out[i] = box[1, i]
        else:
            out[i] = min(max(x[i] + move, box[0, i]), box[1, i])


@kernel
def step_in_box(
    q: Quadratic, x: Array, unit: Array, box: Array, delta: float, step: Array, work: Array
) -> tuple[float, float]:
    """The paper's subproblem from x. Returns ‖step‖∞ and the least curvature along the way.

    `work` has two rows more than the subproblem needs.
    """
    for i in range(x.size):
        work[0, i], work[1, i] = (box[0, i] - x[i]) / unit[i], (box[1, i] - x[i]) / unit[i]
    curvature = active_set(True, 0.0, q, work[:2], delta, step, work[2:])[1]
    length = 0.0
    for i in range(x.size):
        length = max(length, abs(step[i]))
    return length, curvature


@kernel
def predict(q: Quadratic, step: Array, scratch: Array) -> float:
    """The quadratic's value at a step."""
    hessian_times(scratch, 0.5, q, step)
    return dot(q.gradient, step) + dot(scratch, step)
