"""The result of a fit: SciPy's fields, the parameters' errors, and how it prints."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult

from ...kernels.linalg import Array
from ...powell.exits import Exit
from ..problem.setup import Setup
from ..problem.space import Space
from ..remembering.ledger import Ledger
from ..remembering.rows import IN_MEMORY
from .answer import Answer
from .uncertainty import residual_variance, spread_of

# In SciPy's `least_squares` a positive status is a success. Any other `Exit` is negated.
SCIPY_STATUS = {Exit.CONVERGED: 3, Exit.TARGET: 2, Exit.BUDGET: 0, Exit.TIME: 0, Exit.CALLBACK: -2}
# A parameter is on a bound if it is this near, ...
ON_BOUND = 1e-10  # ... relative to itself or its start
ON_BOUND_IN_ERRORS = 1e-3  # ... or to its standard error


class FitResult(OptimizeResult):
    """What `least_squares` returns. It prints as a table of the parameters and their errors."""

    def __repr__(self) -> str:
        x, errors, sides, undetermined = (
            list(field.values()) if isinstance(field, Mapping) else field
            for field in (self.x, self.stderr, self.active_mask, self.undetermined)
        )
        names = self.get("names") or [f"x[{i}]" for i in range(len(x))]
        width = max(map(len, ["parameter", *names]))
        lines = [self.message, "", f"{'parameter':<{width}}  {'value':>15}  {'stderr':>10}"]
        for name, value, error, side, free in zip(
            names, x, errors, sides, undetermined, strict=True
        ):
            notes = ["on a bound"] * bool(side) + ["not determined by the data"] * bool(free)
            line = f"{name:<{width}}  {value:>15.8g}  {error:>10.3g}  {', '.join(notes)}"
            lines.append(line.rstrip())
        lines += ["", f"cost {self.cost:.8g}, {self.fun.size} residuals, {self.nfev} evaluations"]
        if "active" in self:
            lines[-1] += f", largest violation {self.maxcv:.3g}"
        if not np.isfinite(self.jac).all():
            lines.append("There are no errors, because the run has no estimate of the Jacobian.")
        elif self.dof <= 0:
            lines.append("There are too few residuals to estimate their scatter.")
        elif not self.success:
            lines.append("The fit has not converged, so the errors are not to be trusted.")
        return "\n".join(lines)


def residuals_of(ledger: Ledger, answer: Answer) -> Array:
    if ledger.layout is None or answer.row is None:
        return np.full(1, np.nan)
    return answer.row[ledger.layout.residuals()].copy()


def as_fit(
    plain: OptimizeResult,
    setup: Setup,
    ledger: Ledger,
    answer: Answer,
    belief: Any,
    order: Sequence[int],
) -> FitResult:
    assert setup.loss is not None and ledger.layout is not None
    result, space, n = FitResult(plain), setup.space, answer.x.size
    result.update(exit=plain.status, status=SCIPY_STATUS.get(plain.status, -plain.status))
    if ledger.layout.sizes:
        history = ledger.select(order, ledger.layout.residuals())
        small = 8 * history.shape[0] * history.shape[1] <= IN_MEMORY
        result.residual_history = np.asarray(history) if small else history
    else:
        result.residual_history = np.full((len(order), 1), np.nan)

    m, jacobian = result.fun.size, belief.jacobian
    jac, gradient = np.full((m, n), np.nan), np.full(n, np.nan)
    covariance, undetermined, rank = np.full((n, n), np.nan), np.zeros(n, bool), space.start.size
    if answer.row is not None and jacobian is not None and np.isfinite(jacobian).all():
        slopes, bends = setup.loss.derivatives(result.fun)
        derivative = space.derivative()
        jac[:] = 0.0  # an eliminated variable's effect is in the columns of those that set it
        jac[:, space.free] = jacobian / np.diag(derivative[space.free])
        gradient = slopes @ jac
        jac *= np.sqrt(np.maximum(bends, np.finfo(float).eps))[:, None]  # as SciPy's is weighted
        unit, undetermined, rank = spread_of(jacobian, belief.jacobian_error, derivative)
        variance = residual_variance(slopes, bends, rank)
        covariance = variance * unit if variance < np.inf else np.full((n, n), np.inf)

    covariance[undetermined] = covariance[:, undetermined] = np.inf
    sides = _sides(space, answer.x, np.sqrt(np.diag(covariance)))
    covariance[sides != 0] = covariance[:, sides != 0] = np.nan
    held = sides * gradient < 0.0  # the way down leads out of the box
    shown = setup.names.shown
    result.update(jac=jac, grad=gradient, optimality=float(abs(gradient[~held]).max(initial=0.0)))
    result.update(njev=0, active_mask=shown(sides), covariance=covariance, dof=m - rank)
    result.update(stderr=shown(np.sqrt(np.diag(covariance))), undetermined=shown(undetermined))
    result.on_bound = shown(sides != 0)
    return result


def _sides(space: Space, x: Array, errors: Array) -> Array:
    """−1 on a lower bound, 1 on an upper one, and otherwise 0."""
    errors = np.where(np.isfinite(errors), errors, 0.0)
    near = np.maximum(ON_BOUND * np.maximum(abs(x), abs(space.x0)), ON_BOUND_IN_ERRORS * errors)
    below, above = x - space.lower, space.upper - x
    return np.where(np.minimum(below, above) <= near, np.where(below <= above, -1, 1), 0)
