"""Linear constraints: equalities removed, the start projected, contradictions refused."""

import numpy as np
import pytest
import scipy.optimize
import scipy.sparse
from scipy.optimize import Bounds, LinearConstraint

from trbbench import Optimizer, minimize

pytestmark = pytest.mark.filterwarnings("ignore:x0 (violates|lies outside)")


def random_problem(seed):
    """A set of known dimension, in random units, with redundant rows and implied equalities."""
    rng = np.random.default_rng(seed)
    n = rng.integers(2, 9)
    inside, rank = rng.normal(size=n), rng.integers(0, n)
    normals, room = rng.normal(size=(rank, n)), rng.normal(size=(rng.integers(1, 7), n))
    stated, implied = np.split(normals, [rng.integers(0, rank + 1)])
    stated = np.vstack([stated, rng.normal(size=(2, len(stated))) @ stated])
    implied = np.vstack([implied, -rng.uniform(0.5, 2, len(implied)) @ implied])
    matrix = np.vstack([stated, implied, room, room[:1]])
    upper = matrix @ inside
    upper[-len(room) - 1 :] += rng.uniform(0.01, 1, len(room) + 1)
    lower = np.where(np.arange(len(matrix)) < len(stated), upper, -np.inf)
    box = inside + np.where(rng.random((2, n)) < 0.5, rng.uniform(0.1, 2, (2, n)), np.inf) * [
        [-1],
        [1],
    ]
    x0 = rng.normal(size=n) * 3 * (rng.random(n) < rng.random())
    units, weights = 10 ** rng.uniform(-6, 6, n), 10 ** rng.uniform(-6, 6, len(matrix))
    linear = LinearConstraint(matrix / units * weights[:, None], lower * weights, upper * weights)
    return x0 * units, Bounds(*(box * units)), linear, n - rank, units


def violation(linear, xs):
    values = xs @ linear.A.T
    terms = abs(xs) @ abs(linear.A.T) + np.minimum(abs(linear.lb), abs(linear.ub)) + 1e-300
    return (np.maximum(linear.lb - values, values - linear.ub) / terms).max()


@pytest.mark.parametrize("seed", range(40))
def test_every_point_meets_them_in_any_units(seed):
    x0, bounds, linear, dimension, units = random_problem(seed)
    assert Optimizer(x0, bounds, constraints=linear)._setup.settings.start.size == dimension
    xs = minimize(
        lambda x: np.sum((x / units - 2) ** 2), x0, bounds=bounds, constraints=linear, maxfev=40
    ).x_history
    assert violation(linear, xs) < 1e-12
    assert (bounds.lb <= xs).all() and (xs <= bounds.ub).all()


@pytest.mark.parametrize("seed", range(20))
def test_a_contradiction_is_refused_in_any_units(seed):
    x0, bounds, linear, _, units = random_problem(seed)
    row, limit = linear.A[-1], linear.ub[-1]
    beyond = LinearConstraint(3 * row, 3 * (limit + 1e-6 * abs(row) @ units), np.inf)
    with pytest.raises(ValueError, match="contradictory"):
        Optimizer(x0, bounds, constraints=[linear, beyond])


def test_a_contradiction_names_its_parts():
    harmless, sum_ = LinearConstraint([1, -1], -9, 9), LinearConstraint([1, 1], 3, np.inf)
    with pytest.raises(
        ValueError, match=r"meets the bounds of a, the bounds of b, constraints\[1\]$"
    ):
        Optimizer({"a": 1, "b": 1}, [(0, 1)], constraints=[harmless, sum_])
    with pytest.raises(ValueError, match=r"entry 0 of constraints\[0\], entry 1"):
        Optimizer([1, 1], constraints=LinearConstraint([[1, 1], [2, 2]], [1, 3], [1, 3]))


@pytest.mark.parametrize("seed", range(8))
def test_the_start_moves_to_the_nearest_point(seed):
    rng = np.random.default_rng(seed)
    x0, matrix = rng.uniform(1, 3, 5), rng.normal(size=(4, 5))
    upper = matrix @ rng.uniform(0, 1, 5)
    linear = LinearConstraint(matrix, [upper[0], *[-np.inf] * 3], upper)
    with pytest.warns(RuntimeWarning, match="projected"):
        start = Optimizer(x0, [(0, 3)], constraints=linear).ask()
    nearest = scipy.optimize.minimize(
        lambda x: np.sum((x / x0 - 1) ** 2),
        x0,
        bounds=[(0, 3)] * 5,
        constraints=[
            LinearConstraint(matrix[:1], upper[0], upper[0]),
            LinearConstraint(matrix[1:], ub=upper[1:]),
        ],
        tol=1e-12,
    )
    np.testing.assert_allclose(start, nearest.x, atol=1e-5)


@pytest.mark.filterwarnings("error")
def test_a_feasible_start_is_the_first_point():
    x0, matrix = [0.1, 0.2, 0.7], scipy.sparse.csr_array(np.ones((1, 3)))
    assert Optimizer(x0, constraints=LinearConstraint(matrix, 1, 1)).ask().tolist() == x0


def test_neither_a_remote_start_nor_a_remote_limit_misleads():
    slab = Optimizer([1e12, 1e12], constraints=LinearConstraint([1, 1], 0, 1))
    assert slab._setup.settings.start.size == 2
    with pytest.raises(ValueError, match="contradictory"):
        Optimizer(
            [1e12] * 2, constraints=LinearConstraint([[1, 1]] * 2, [1, -np.inf], [np.inf, 0.5])
        )
    far = Optimizer([0, 0], [(-1e300, 1e300)], constraints=LinearConstraint([1, 1], 3, 1e300))
    np.testing.assert_allclose(far.ask(), 1.5)
    assert Optimizer([0, 0], constraints=LinearConstraint([1, 6e-17], 1, 1)).ask().tolist() == [
        1,
        0,
    ]


def test_a_single_feasible_point_is_evaluated_once():
    result = minimize(np.sum, [0, 0], bounds=[(0, 1)], constraints=LinearConstraint([1, 1], 2))
    assert (result.x.tolist(), result.nfev, result.success) == ([1, 1], 1, True)


def test_an_equality_has_its_known_minimum():
    weights = np.array([1.0, 2.0, 4.0])
    result = minimize(
        lambda x: weights @ x**2, [1, 0, 0], constraints=LinearConstraint([1, 1, 1], 1, 1)
    )
    np.testing.assert_allclose(result.x, (1 / weights) / (1 / weights).sum(), atol=1e-6)
    assert result.success and result.active[0].tolist() == [True] and result.maxcv < 1e-15
