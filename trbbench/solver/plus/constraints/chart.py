"""Coordinates near a point in which its constraints are bounds, so that the other stages serve.

Each active inequality's distance from its limit is a coordinate, and variables make up the rest.
Equalities take up no coordinate. A point is found by Newton's method with fixed slopes.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.linalg import qr

from ...kernels.linalg import Array
from ...kernels.short import largest, median
from ..state import SIZE, Position, Search, Stage
from ..state.linearised import Linearised
from ..state.stage import side_by_side
from ..steps.constrained_step import constrained_step

NEAR = 1e-3  # in units: a constraint that near is active, for a probe could reach it
INDEPENDENT = 1e-3  # the least sine between a constraint and those chosen before it
ITERATIONS = 8  # of Newton's method, each of which must ...
CONTRACTION = 0.7  # ... leave at most this share of the miss
REACH = 1e3  # in units: the longest of its steps
BLOCKED, ROUNDING = 1e-3, 1e-9  # of a step, and in units: a smaller shortfall has no cause


class Found(NamedTuple):
    x: Array
    f: float  # at the point that was aimed for, to first order
    penalty: float  # if a constraint that is no coordinate has kept x from that point


class Chart:
    def __init__(self, search: Search, row: Array) -> None:
        at, self._search = search.at, search
        assert at.slopes is not None
        self._at = Position(at.x, at.f, at.box, at.unit, linear=at.linear)
        self._first = 1 + search.task.outputs.residuals
        self._row, self._slopes = row, at.slopes.constraints * at.unit
        rows = self._rows_at(self._at, row)
        self._equal, self._active, self._axes = _choose(at, rows, at.slopes.multipliers)
        self._sides = np.where(rows.upper < -rows.lower, -1.0, 1.0)[self._active]
        held = np.concatenate([self._equal, self._active])
        self._basis = np.vstack([rows.matrix[held], np.eye(at.n)[self._axes]])
        self._inverse, self._gram = np.linalg.inv(self._basis), self._basis.T @ self._basis
        self._gradient = at.slopes.gradient * at.unit @ self._inverse
        self._size = median(at.unit)  # gives a distance the scale of the variables

    def position(self) -> Position:
        """x in the chart, moved onto the constraints that hold it. Its value is not known yet."""
        at, rows, count = self._search.at, self._rows_at(self._at, self._row), self._active.size
        assert at.slopes is not None
        gaps = np.maximum(np.minimum(rows.upper, -rows.lower), 0.0) * (at.slopes.multipliers == 0.0)
        widths = (rows.upper - rows.lower)[self._active]
        z = np.append(self._size * gaps[self._active], at.x[self._axes])
        box = np.hstack([np.outer([0.0, 0.0], np.ones(count)), at.box[:, self._axes]])
        box[1, :count] = self._size * widths
        unit = np.append(np.full(count, self._size), at.unit[self._axes])
        ways = self._inverse[:, self._equal.size :] * np.append(
            self._sides, np.ones(z.size - count)
        )
        hessian = np.eye(z.size) * np.linalg.norm(self._gradient) / SIZE**2
        if at.hessian is not None:
            hessian += ways.T @ at.hessian @ ways
        return Position(z, np.inf, box, unit, hessian, at.length, random=at.random)

    def find(self, zs: Array) -> Stage[list[Found | None]]:
        """The feasible points with these coordinates, or None. Each round is one batch."""
        return side_by_side([self._find(z) for z in zs])

    def _find(self, z: Array) -> Stage[Found | None]:
        at, row, before = self._at, self._row, np.inf
        history, allowed = self._search.history, self._search.belief.allowed
        allowed = np.empty(0) if allowed is None else allowed
        for _ in range(ITERATIONS):
            rows = self._rows_at(at, row)
            miss, box = self._miss(z, at, rows), at.limits(REACH)
            d, _, relaxed = constrained_step(self._gram, -miss @ self._basis, rows, box)
            length = largest(d)
            violations = rows.violations(0.0 * d) * rows.norms[: rows.nonlinear]
            arrived = not length or (before < np.inf and (abs(self._slopes @ d) <= allowed).all())
            if arrived and (violations <= allowed).all():
                return self._found(at.x, row[0], self._basis @ d, miss)
            if relaxed or not length < CONTRACTION * before:
                break
            f = yield (x := at.point(d))
            fresh = history.outputs(x, f)
            if fresh is None or np.isnan(f):
                break
            at, row, before = replace(at, x=x), fresh, length
        return None

    def _found(self, x: Array, f: float, within_reach: Array, miss: Array) -> Found:
        """What is left of the way to z counts to first order, or as steeply uphill if blocked."""
        short = float(np.linalg.norm(miss - within_reach))
        blocked = short > BLOCKED * abs(self._at.step_to(x)).max() + ROUNDING
        penalty = blocked * short * float(np.linalg.norm(self._gradient))
        return Found(x, float(f + self._gradient @ within_reach), penalty)

    def _rows_at(self, at: Position, row: Array) -> Linearised:
        return Linearised.of(at, self._search.task, self._slopes, row[self._first :])

    def _miss(self, z: Array, at: Position, rows: Linearised) -> Array:
        """How far each equality and each coordinate has yet to go."""
        count = self._active.size
        limits = np.where(self._sides < 0.0, rows.upper[self._active], rows.lower[self._active])
        gaps = limits + self._sides * z[:count] / self._size
        steps = (z[count:] - at.x[self._axes]) / at.unit[self._axes]
        return np.concatenate([rows.lower[self._equal], gaps, steps])


def _choose(at: Position, rows: Linearised, multipliers: Array) -> tuple[Array, Array, Array]:
    """Equalities, inequalities and variables that are independent, and n together."""
    m, equal = len(rows.matrix), rows.lower == rows.upper
    near = np.minimum(rows.upper, -rows.lower) < NEAR
    pressed = np.argsort(-abs(multipliers), kind="stable")[: np.count_nonzero(multipliers)]
    on_bound = m + np.flatnonzero(at.room().min(axis=0) < NEAR)
    rest, chosen = np.vstack([rows.matrix, np.eye(at.n)]), []
    for k in (*np.flatnonzero(equal), *on_bound, *pressed, *np.flatnonzero(near)):
        if (size := np.linalg.norm(rest[k])) > INDEPENDENT:
            rest = rest - np.outer(rest @ rest[k], rest[k]) / size**2
            chosen.append(k)
    picks = np.array([*chosen, *(m + qr(rest[m:].T, pivoting=True)[2][: at.n - len(chosen)])], int)
    constraints = picks[picks < m]
    return constraints[equal[constraints]], constraints[~equal[constraints]], picks[picks >= m] - m
