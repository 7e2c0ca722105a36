"""What a run with constraints adds to its result."""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import OptimizeResult

from ...kernels.linalg import Array
from ...powell.exits import Exit
from ..problem.setup import Setup
from ..remembering.ledger import Ledger
from .answer import Answer

# A constraint is active if it is this near to a limit, ...
NEAR = 1e-6  # ... relative to the limit or to how much its value varied during the run
NEAR_ALLOWED = 10.0  # ... or in violations that count as none
ROUNDING = 1e-12  # of the terms of a linear constraint: what counts as none there


def constraint_values(setup: Setup, ledger: Ledger, answer: Answer) -> list[Array]:
    """A vector for each of the user's constraints."""
    layout = ledger.layout
    if layout is None or answer.row is None:
        nonlinear = iter([np.full(each.lower.size, np.nan) for each in setup.nonlinear])
    else:
        nonlinear = iter(layout.split(answer.row[layout.values()].copy()))
    return [
        next(nonlinear) if each.matrix is None else each.matrix @ answer.x
        for each in setup.constraints
    ]


def largest_violation(setup: Setup, values: list[Array]) -> float:
    pairs = zip(setup.constraints, values, strict=True)
    violations = [np.maximum(each.lower - value, value - each.upper) for each, value in pairs]
    return float(np.hstack([0.0, *violations]).max())


def add_constraints(
    result: OptimizeResult,
    setup: Setup,
    ledger: Ledger,
    answer: Answer,
    allowed: Array | None,
    order: Sequence[int],
) -> None:
    layout, result.constr = ledger.layout, constraint_values(setup, ledger, answer)
    if layout is not None and layout.sizes:
        histories = layout.split(np.asarray(ledger.select(order, layout.values())))
        margins = layout.split(np.zeros(layout.lower.size) if allowed is None else allowed)
    else:
        histories = [np.full((len(order), each.lower.size), np.nan) for each in setup.nonlinear]
        margins = [np.zeros(1)] * len(histories)
    nonlinear = zip(histories, margins, strict=True)
    result.active, result.constr_history = [], []
    for each, value in zip(setup.constraints, result.constr, strict=True):
        if each.matrix is None:
            history, margin = next(nonlinear)
        else:
            history = result.x_history @ each.matrix.T
            margin = ROUNDING * (abs(each.matrix) @ abs(answer.x))
        result.constr_history.append(history if each.matrix is None else None)
        result.active.append(_active(value, each.lower, each.upper, history, margin))
    if result.status is Exit.INFEASIBLE:
        result.message += f" {_worst(ledger, answer, allowed)}"


def _active(value: Array, lower: Array, upper: Array, history: Array, margin: Array) -> Array:
    changes = abs(history - value)[np.isfinite(history).all(axis=1)]
    spread = np.quantile(changes, 0.75, axis=0) if changes.size else 0.0
    near = np.maximum(NEAR * np.maximum(abs(value), spread), NEAR_ALLOWED * margin)
    return np.minimum(value - lower, upper - value) <= near


def _worst(ledger: Ledger, answer: Answer, allowed: Array | None) -> str:
    layout = ledger.layout
    assert layout is not None and answer.row is not None
    values = answer.row[layout.values()]
    k = int(layout.excess(values, allowed).argmax())
    sizes = zip(layout.constraints, layout.sizes[1:], strict=True)
    name = [each.label(i, size) for each, size in sizes for i in range(size)][k]
    value, lower, upper = values[k], layout.lower[k], layout.upper[k]
    side, limit = ("below", lower) if value < lower else ("above", upper)
    return (
        f"x is the least infeasible point; the worst is {name}, which is "
        f"{abs(value - limit):.3g} {side} its limit of {limit:.6g}."
    )
