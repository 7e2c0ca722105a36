"""The points that meet the bounds and the linear constraints, as a set with an interior.

Equalities are solved for some variables. Inequalities that leave no room between them are
equalities too, and a linear programme finds those. What is left, for the variables that are kept,
is a box and some inequalities. Every test is relative to the terms of its row, so units are free.
"""

from collections.abc import Sequence

import numpy as np
from scipy.linalg import solve_triangular
from scipy.optimize import linprog, nnls

from ...kernels.linalg import Array
from ...powell.failures import HUGE
from .constraints import Constraint
from .elimination import Elimination, Rows
from .names import Names

ROUNDING = 1e-15  # of a row's terms: so small a violation is left as it is
NO_ROOM = 1e-12  # rows that leave less room than this, or overlap by less, meet in an equality
STRAY = 1e-8  # a point that is farther outside is not moved in, but taken for another point
REMOTE = 1e-3  # a variable that projection shrinks so much was no measure of what room there is
AMPLE = 0.01  # the search for an inner point ends with this much room


def polytope_near(
    constraints: Sequence[Constraint], x0: Array, lower: Array, upper: Array, names: Names
) -> tuple["Polytope", Array]:
    """The set, and x0 or its projection."""
    polytope = Polytope(constraints, x0, lower, upper, names)
    if polytope.holds(x0):
        return polytope, x0
    start = polytope.project(x0)
    if (abs(start) < REMOTE * abs(x0))[start != 0.0].any():
        polytope = Polytope(constraints, start, lower, upper, names)
        start = start if polytope.holds(start) else polytope.project(start)
    return polytope, start


class Polytope:
    def __init__(
        self, constraints: Sequence[Constraint], x0: Array, lower: Array, upper: Array, names: Names
    ) -> None:
        self._bounds = lower, upper
        self._labels = [f"the bounds of {names.label(i)}" for i in range(x0.size)]
        self._given, equal = self._one_sided(constraints)
        self._size, self._reach = _sizes(self._given, x0, lower, upper)
        # A variable that no constraint holds needs no place in the linear programme.
        involved = self._given.matrix.any(axis=0) | (lower == upper)
        axes, indices = np.eye(x0.size), np.arange(x0.size)
        box = Rows(axes, upper, indices).joined(Rows(-axes, -lower, indices))
        used = (box.limit < HUGE) & np.tile(involved, 2)
        rows = self._given.joined(box.pick(used))
        equal = np.concatenate([equal, np.tile(lower == upper, 2)[used]])
        reduced = self._find_interior(rows, equal)

        self.kept = self._elimination.kept
        self.lower, self.upper = lower[self.kept], upper[self.kept]
        single = np.count_nonzero(reduced.matrix, axis=1) == 1  # such a row is a bound
        for row, limit in zip(reduced.matrix[single], reduced.limit[single], strict=True):
            i = np.flatnonzero(row)[0]
            if row[i] > 0.0:
                self.upper[i] = min(self.upper[i], limit / row[i])
            else:
                self.lower[i] = max(self.lower[i], limit / row[i])
        self._all, self.inequalities = reduced, reduced.pick(~single)

    def _one_sided(self, constraints: Sequence[Constraint]) -> tuple[Rows, Array]:
        matrices, limits = [], []
        for each in constraints:
            assert each.matrix is not None
            matrices.append(each.matrix)
            limits.append(np.column_stack([each.lower, each.upper]))
            self._labels += [each.label(i, each.lower.size) for i in range(each.lower.size)]
        matrix, (lower, upper) = np.vstack(matrices), np.vstack(limits).T
        origin = matrix.shape[1] + np.arange(len(matrix))
        rows = Rows(matrix, upper, origin).joined(Rows(-matrix, -lower, origin))
        finite = rows.limit < HUGE
        return rows.pick(finite), np.tile(lower == upper, 2)[finite]

    def _find_interior(self, rows: Rows, equal: Array) -> Rows:
        """Set the elimination and an inner point. Returns the rows that still restrict anything."""
        while True:
            self._elimination = elimination = Elimination(rows.pick(equal), self._reach, self._size)
            reduced, reach = elimination.reduce(rows), self._reach[elimination.kept]
            terms = rows.terms(np.maximum(self._reach, abs(elimination.expand(0.0 * reach))))
            settled = equal | ~reduced.matrix.any(axis=1)
            if (broken := settled & (reduced.limit < -10.0 * NO_ROOM * terms)).any():
                raise self._contradiction(rows, equal, np.flatnonzero(broken)[:1])
            left = np.flatnonzero(~settled)
            reduced, terms = reduced.pick(left), terms[left]
            inner, room, blocking = _deepest(
                reduced.matrix * reach / terms[:, None], reduced.limit / terms
            )
            if room > NO_ROOM:
                self._inner = inner * reach
                return reduced
            if room < -NO_ROOM:
                raise self._contradiction(rows, equal, left[blocking])
            equal[left[blocking]] = True

    def _contradiction(self, rows: Rows, equal: Array, culprits: Array) -> ValueError:
        shares_variable = rows.matrix[:, rows.matrix[culprits].any(axis=0)].any(axis=1)
        origins = sorted({*rows.origin[culprits], *rows.origin[equal & shares_variable]})
        named = [self._labels[k] for k in origins]
        listed = ", ".join(named[:6]) + (f" and {len(named) - 6} more" if len(named) > 6 else "")
        return ValueError(f"the linear constraints are contradictory: no point meets {listed}")

    def holds(self, x: Array) -> Array:
        """Whether the linear constraints hold to rounding, for a point or for each of several."""
        matrix, limit, _ = self._given
        terms = (abs(x) + ROUNDING / NO_ROOM * self._size) @ abs(matrix.T) + abs(limit)
        return (x @ matrix.T - limit <= 0.1 * NO_ROOM * terms).all(axis=-1)

    def strays(self, kept: Array) -> bool:
        rows = self.inequalities
        terms = rows.terms(abs(kept) + self._size[self.kept])
        return bool((rows.matrix @ kept - rows.limit > STRAY * terms).any())

    def expand(self, kept: Array) -> Array:
        """The whole point. What rounding has put outside is moved in."""
        return np.clip(self._elimination.expand(self._pulled_in(kept)), *self._bounds)

    def derivative(self) -> Array:
        return self._elimination.derivative()

    def project(self, x: Array) -> Array:
        """The nearest point, with each variable's move measured by its size."""
        size, rows = self._size, self._all
        if not self.kept.any():
            return self.expand(np.empty(0))
        # With y = R · kept − centre, the distance is ‖y‖ and a constant.
        basis, triangle = np.linalg.qr(self.derivative() * size[self.kept] / size[:, None])
        centre = basis.T @ ((x - self._elimination.expand(0.0 * size[self.kept])) / size)
        to_kept = size[self.kept, None] * solve_triangular(triangle, np.eye(len(triangle)))
        kept = to_kept @ centre
        for _ in range(2):  # the second pass removes the rounding of a long first move
            slack = rows.limit - rows.matrix @ kept
            kept = kept + to_kept @ _shortest(rows.matrix @ to_kept, slack)
        for exact in (0.0, self.lower, self.upper):  # a start of 1e-17 would be taken for a size
            kept = np.where(abs(kept - exact) < 10.0 * ROUNDING * size[self.kept], exact, kept)
        return self.expand(np.clip(kept, self.lower, self.upper))

    def _pulled_in(self, kept: Array) -> Array:
        rows = self.inequalities
        over = rows.matrix @ kept - rows.limit
        outside = over > ROUNDING * rows.terms(abs(kept))
        if not outside.any():
            return kept
        room = (rows.limit - rows.matrix @ self._inner)[outside]
        share = (over[outside] / (over[outside] + np.maximum(room, 0.0))).max()
        return kept + share * (self._inner - kept)


def _sizes(rows: Rows, x0: Array, lower: Array, upper: Array) -> tuple[Array, Array]:
    """Each variable's size, and its reach: at least the size at which it matters to some row."""
    magnitudes, most = abs(rows.matrix), np.maximum(abs(lower), abs(upper))
    magnitudes[magnitudes < ROUNDING * magnitudes.max(axis=1, keepdims=True)] = 0.0  # cos(π/2)
    reach, todo = abs(x0), np.ones(x0.size, bool)
    while todo.any():  # a variable that starts at 0 learns its size from its neighbours in a row
        largest = np.maximum((magnitudes * reach).max(axis=1, initial=0.0), abs(rows.limit))
        with np.errstate(all="ignore"):
            ratios = np.where(largest[:, None] > 0.0, largest[:, None] / magnitudes, np.inf)
        matters = ratios.min(axis=0, initial=np.inf)
        learnt = todo & np.isfinite(matters)
        if not learnt.any():  # nothing gives a scale, so any will do
            learnt = todo & (~magnitudes.any(axis=0) | (np.arange(x0.size) == todo.argmax()))
            matters = np.where(reach > 0.0, reach, 1.0)
        limited = np.where(most > 0.0, np.minimum(matters, most), matters)
        reach, todo = np.where(learnt, np.maximum(reach, limited), reach), todo & ~learnt
    return np.where(x0 != 0.0, abs(x0), reach), reach


def _deepest(matrix: Array, limit: Array) -> tuple[Array, float, Array]:
    """The point with the most room under every limit, that room, and the rows that deny more."""
    n = matrix.shape[1]
    if limit.size == 0:
        return np.zeros(n), AMPLE, np.empty(0, int)
    exact = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10}
    magnified = 1e3  # so that those tolerances, the least that HiGHS takes, lie under NO_ROOM
    for options in (exact, {}):
        solution = linprog(
            np.append(np.zeros(n), -1.0),
            np.column_stack([matrix, np.ones(limit.size)]),
            magnified * limit,
            bounds=[(None, None)] * n + [(None, magnified * AMPLE)],
            options=options,
        )
        if solution.success:
            weights, point = -solution.ineqlin.marginals, solution.x / magnified
            return point[:n], point[n], np.flatnonzero(weights >= 1e-6 * weights.max())
    raise ValueError(f"the linear constraints are too ill-conditioned: {solution.message}")


def _shortest(matrix: Array, limit: Array) -> Array:
    """The shortest y with matrix · y ≤ limit, from its dual: a non-negative least squares."""
    norms = np.linalg.norm(matrix, axis=1)
    distance = -(limit / norms).min(initial=0.0)
    if distance == 0.0:
        return np.zeros(matrix.shape[1])
    columns = -np.column_stack([matrix, limit / distance]).T
    columns /= np.linalg.norm(columns, axis=0)
    goal = np.append(np.zeros(matrix.shape[1]), 1.0)
    gap = columns @ nnls(columns, goal, maxiter=50 * limit.size)[0] - goal
    return -distance * gap[:-1] / gap[-1] if gap[-1] < -1e-14 else np.zeros(matrix.shape[1])
