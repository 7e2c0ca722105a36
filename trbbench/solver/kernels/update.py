"""The least-Frobenius model: predict the value of a trial point, and learn from it."""

import math

from .compiler import helper, kernel
from .linalg import Array, add, add_rows, clear, dot, row_dots
from .quadratic import Quadratic
from .system import (
    ALONG_BEST,
    ALONG_STEP,
    BASE,
    BOX_HIGH,
    BOX_LOW,
    CURVE,
    DISTANCE2,
    HIGH,
    LOW,
    LOWER,
    SCRATCH,
    SLOPE,
    STEP,
    TRIAL,
    UPPER,
    VALUES,
    WEIGHTS,
    System,
    denominator,
    gradient_at_best,
    measure_from,
    replace_point,
    weigh_step,
)

NEARLY = 1.0 - 1e-12  # a step that covers this much of the way to a bound goes all of it


@kernel
def prepare_trial(system: System, q: Quadratic, best: int, x: Array) -> tuple[float, float]:
    """Put the point that the step leads to in x. Returns the predicted change of f, and β."""
    v = system.by_variable
    for i in range(x.size):
        # A step to a bound lands on it exactly, and rounding takes none beyond it.
        if v[STEP, i] <= NEARLY * v[LOW, i]:
            v[TRIAL, i], x[i] = v[BOX_LOW, i], v[LOWER, i]
        elif v[STEP, i] >= NEARLY * v[HIGH, i]:
            v[TRIAL, i], x[i] = v[BOX_HIGH, i], v[UPPER, i]
        else:
            v[TRIAL, i] = min(
                max(system.points[best, i] + v[STEP, i], v[BOX_LOW, i]), v[BOX_HIGH, i]
            )
            x[i] = min(max(v[BASE, i] + v[TRIAL, i], v[LOWER, i]), v[UPPER, i])
    beta = weigh_step(system, best)
    clear(v[CURVE])
    add_rows(v[CURVE], v[STEP], q.explicit)
    bend = dot(v[CURVE], v[STEP])
    for j in range(system.points.shape[0]):
        bend += q.weights[j] * system.by_point[ALONG_STEP, j] ** 2
    return dot(q.gradient, v[STEP]) + 0.5 * bend, beta


@kernel
def learn(
    system: System, q: Quadratic, beta: float, t: int, best: int, error: float, improved: bool
) -> bool:
    """Replace point t by the trial point and add error · ℓ_t to the model.

    If the trial improved, the gradient and the distances move to it. Returns False, and changes
    nothing, if rounding has spoilt the denominator.
    """
    sigma = denominator(system, beta, t)
    if sigma == 0.0:
        return False
    y, rows, v = system.points, system.by_point, system.by_variable
    along_best, along_step = dot(v[TRIAL], y[best]), dot(v[TRIAL], v[STEP])
    if q.weights[t] != 0.0:  # the leaver's share of the Hessian becomes explicit
        for i in range(system.upsilon.shape[0]):
            add(q.explicit[i], q.weights[t] * y[t, i], y[t])
        add(v[CURVE], q.weights[t] * rows[ALONG_STEP, t], y[t])
        q.weights[t] = 0.0
    replace_point(system, beta, sigma, t)
    rows[ALONG_BEST, t], rows[ALONG_STEP, t] = along_best, along_step

    add(q.weights, error, rows[WEIGHTS])
    add(q.gradient, error, system.xi[t])
    move = 1.0 if improved else 0.0
    for j in range(y.shape[0]):
        to_best = error * rows[WEIGHTS, j] * rows[ALONG_BEST, j]
        rows[SCRATCH, j] = to_best + move * q.weights[j] * rows[ALONG_STEP, j]
    add_rows(q.gradient, rows[SCRATCH], y)
    add(q.gradient, move, v[CURVE])
    if improved:
        measure_from(system, t)
    else:
        rows[DISTANCE2, t] = dot(v[STEP], v[STEP])
    return True


@helper
def _free_norm2(gradient: Array, v: Array) -> float:
    """The squared norm of the part of a gradient that no bound blocks."""
    norm2 = 0.0
    for i in range(gradient.size):
        if v[LOW, i] < 0.0 if gradient[i] > 0.0 else v[HIGH, i] > 0.0:
            norm2 += gradient[i] ** 2
    return norm2


@kernel
def compare_with_fresh(system: System, q: Quadratic, best: int) -> float:
    """Fit the model of least Hessian to the values alone, into the rows SLOPE and WEIGHTS.

    Returns how many times steeper the current model is than that one, squared.
    """
    rows, v = system.by_point, system.by_variable
    for j in range(system.points.shape[0]):
        rows[SCRATCH, j] = rows[VALUES, j] - rows[VALUES, best]
    clear(system.by_column)
    clear(v[SLOPE])
    add_rows(system.by_column, rows[SCRATCH], system.z)
    add_rows(v[SLOPE], rows[SCRATCH], system.xi)
    row_dots(rows[WEIGHTS], system.z, system.by_column)
    gradient_at_best(v[SLOPE], system, rows[WEIGHTS])
    fresh = _free_norm2(v[SLOPE], v)
    return _free_norm2(q.gradient, v) / fresh if fresh > 0.0 else math.inf
