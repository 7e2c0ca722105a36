"""Coordinates near a point in which its constraints are bounds, so that the other stages serve.

Each active inequality's distance from its limit is a coordinate, and variables make up the rest.
Equalities take up no coordinate. A point is found by Newton's method with fixed slopes.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import qr

from ...kernels.linalg import Array
from ..state import SIZE, Position, Search, Stage
from ..state.linearised import Linearised
from ..state.position import median
from ..steps.constrained_step import constrained_step

NEAR = 1e-3  # in units: a constraint that near is active, for a probe could reach it
INDEPENDENT = 1e-3  # the least sine between a constraint and those chosen before it
ITERATIONS = 8  # of Newton's method, each of which must ...
CONTRACTION = 0.7  # ... leave at most this share of the miss
REACH = 1e3  # in units: the longest of its steps
BLOCKED = 1e-3  # of a step: a smaller shortfall is rounding, and not another constraint


class Found(NamedTuple):
    x: Array
    f: float  # at the point that was aimed for, to first order
    blocked: bool  # by a constraint that is no coordinate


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
        self._held = np.concatenate([self._equal, self._active])
        self._basis = np.vstack([rows.matrix[self._held], np.eye(at.n)[self._axes]])
        self._inverse = np.linalg.inv(self._basis)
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
        history, belief = self._search.history, self._search.belief
        allowed = 0.0 if belief.allowed is None else belief.allowed
        found: list[Found | None] = [None] * len(zs)
        open_ = dict.fromkeys(range(len(zs)), (self._at, self._row, np.inf))
        for _ in range(ITERATIONS):
            asked: dict[int, tuple[Array, float]] = {}
            for k, (at, row, before) in open_.items():
                rows = self._rows_at(at, row)
                miss = self._miss(zs[k], at, rows)
                hessian, box = self._basis.T @ self._basis, at.limits().clip(-REACH, REACH)
                d, _, relaxed = constrained_step(hessian, -miss @ self._basis, rows, box)
                moved, length = self._basis @ d, float(abs(d).max())
                change = abs(self._slopes @ d)
                feasible = (
                    rows.violations(0.0 * d) * rows.norms[: rows.nonlinear] <= allowed
                ).all()
                if feasible and ((before < np.inf and (change <= allowed).all()) or not length):
                    short = float(np.linalg.norm(miss - moved))
                    blocked = short > BLOCKED * abs(self._at.step_to(at.x)).max() + 1e-9
                    f = (
                        row[0]
                        + self._gradient @ moved
                        + blocked * short * np.linalg.norm(self._gradient)
                    )
                    found[k] = Found(at.x, float(f), blocked)
                elif not relaxed and length < CONTRACTION * before:
                    asked[k] = at.point(d), length
            if not asked:
                break
            values, open_ = (yield np.array([x for x, _ in asked.values()])), {}
            for (k, (x, length)), f in zip(asked.items(), values, strict=True):
                new = history.row(x) if self._search.task.has_rows else np.array([f])
                if new is not None and not np.isnan(f):
                    at = Position(x, f, self._at.box, self._at.unit, linear=self._at.linear)
                    open_[k] = at, new, length
        return found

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
