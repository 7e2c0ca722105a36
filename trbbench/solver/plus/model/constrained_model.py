"""The vector model under constraints: its step is one of sequential quadratic programming."""

from typing import Any

import numpy as np

from ...kernels.linalg import Array
from ...kernels.short import clipped, largest
from ..state import Search
from ..state.linearised import Linearised
from ..state.position import Slopes
from ..steps.constrained_step import DEPENDENT, constrained_step
from ..steps.newton import convex
from .merit import Merit
from .vector_model import LEAST_BEND, VectorModel

LIFT = 10.0  # times the largest curvature: what is added across the active constraints
LEAST_PULL = 1e-6  # of the gradient over the radius: the least curvature, as where f is linear
RECENTRINGS = 3  # for one step; each follows a change of the merit function


class ConstrainedModel(VectorModel):
    """Its values are those of the merit function, which is f unless a constraint is violated."""

    needs_slopes_only = True

    def __init__(self, search: Search) -> None:
        super().__init__(search)
        self._merit = Merit(search)
        self._sides = np.empty(0)  # of the last step's constraints: 1 upper, −1 lower, 0 inactive
        self._reach = 0.0  # what the gradient promises within the region

    def _value(self, rows: Array) -> Any:
        return self._merit(rows)

    def _first_centre(self, usable: Array) -> int:
        """Until the penalty is known, the lowest value may be that of the most infeasible point."""
        return 0 if self._search.task.constrained and usable[0] else super()._first_centre(usable)

    def _at_stake(self) -> float:
        return abs(self.change) + self._reach

    def _fit(self, delta: float) -> None:
        """The Lagrangian need only be convex along the active constraints, so lift it across."""
        super()._fit(delta)
        slopes, centre = self._slopes[:, self._constraints], self._rows[self._best]
        self.gradient -= slopes @ self._multipliers
        rows = Linearised.of(self.at, self._search.task, slopes.T, centre[self._constraints])
        self._linearised, self._lagrangian = rows, self.hessian.copy()
        self._lifted = np.flatnonzero(self._sides)
        self._uppers = self._sides[self._lifted] > 0.0
        self._lift = LIFT * largest(self._q.explicit.ravel()) * rows.matrix[self._lifted]
        self.hessian += self._lift.T @ rows.matrix[self._lifted]
        self._reach = delta * float(abs(self.gradient).sum())
        least = LEAST_PULL * self._reach / delta**2
        self._convex = convex(self.hessian, LEAST_BEND, least or 1e-300 + (not self.hessian.any()))

    def _curvature(self) -> Array:
        return self._lagrangian

    def _step_for(self, gradient: Array, box: Array, bend: Array | None) -> Array:
        rows = (
            self._linearised if bend is None else self._linearised.shifted(bend[self._constraints])
        )
        # The lift is centred on the constraints, so that it does not change a step that meets them.
        aims = np.where(self._uppers, rows.upper[self._lifted], rows.lower[self._lifted])
        reach = largest(box.ravel())
        step = constrained_step(
            self._convex, gradient - clipped(aims, -reach, reach).dot(self._lift), rows, box
        )
        if bend is None:
            self._solution = step
        return step.d

    def minimize(self, delta: float) -> tuple[float, float]:
        for left in range(RECENTRINGS, -1, -1):
            found = super().minimize(delta)
            self._follow_multipliers(delta)
            best = super()._first_centre(self.at.contains(self._points[: self._count]))
            if not (left and self._values[best] < self.at.f):
                break
            self._centre_on(best)
        self._promise -= self._merit.relief(self._linearised, self._plain)
        if not self._merit.allows(self._rows[self._best]):
            self.worthwhile = self._promise < 0.0 and not self._solution.relaxed
        return found

    def _follow_multipliers(self, delta: float) -> None:
        """They are found by least squares, since the QP's also answer to the trust region."""
        at, rows, (d, pressures, relaxed) = self.at, self._linearised, self._solution
        equal, multipliers = rows.lower == rows.upper, np.zeros(pressures.size)
        self._sides = np.where(equal, 1.0, np.sign(pressures))
        if (active := self._sides != 0.0).any():
            free, inside = (at.limits() != d).all(axis=0), not relaxed and largest(d) < delta
            slope = self.gradient + inside * self._lagrangian @ d
            normals = rows.matrix[active][:, free].T
            multipliers[active] = np.linalg.lstsq(normals, -slope[free], rcond=DEPENDENT)[0]
            multipliers[(multipliers * self._sides < 0.0) & ~equal] = 0.0
        self._multipliers[:] = (multipliers / rows.norms)[: rows.nonlinear]
        slopes = self._slopes[:, self._constraints].T
        at.slopes = Slopes(self.gradient / at.unit, slopes / at.unit, multipliers)
        self._merit.follow(rows, multipliers, self.gradient, d, self._promise)
        self._values[: self._count] = self._merit(self._rows[: self._count])
        at.f = float(self._values[self._best])
