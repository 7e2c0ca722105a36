"""The subproblem solvers against enumeration, the KKT conditions and a dense solve."""

from itertools import product

import numpy as np
import pytest

from trbbench.solver.kernels import box_qp
from trbbench.solver.kernels.ball_qp import solve_ball_qp
from trbbench.solver.kernels.quadratic import SLAB, Quadratic, make_explicit
from trbbench.solver.kernels.simd import padded, zeros


def random_problem(seed, n, convex, m=3):
    rng = np.random.default_rng(seed)
    q = Quadratic(zeros(n), zeros(padded(n), n), zeros(m), zeros(m, n))
    a = rng.normal(size=(n, n))
    q.gradient[:n] = rng.normal(size=n) * 3
    q.explicit[:n, :n] = a @ a.T + 0.1 * np.eye(n) if convex else a + a.T
    q.points[:, :n] = y = rng.normal(size=(m, n))
    q.weights[:m] = w = rng.uniform(0 if convex else -1, 1, m)
    lower, upper = -rng.choice([0, 0.3, 2, np.inf], n), rng.choice([0.2, 0.7, np.inf], n)
    return q, q.gradient[:n], q.explicit[:n, :n] + (y.T * w) @ y, lower, upper


def solve(solver, q, lower, upper, delta):
    n = lower.size
    limits, s = zeros(2, n), zeros(n)
    limits[:, :n] = lower, upper
    length, curvature, _ = solver(q, limits, delta, s, zeros(box_qp.WORK_ROWS, n))
    assert length == pytest.approx(np.linalg.norm(s))
    return s[:n], curvature


def stationary_values(g, h, low, high):
    """The model at the stationary point of every face that holds its own."""
    for face in map(np.array, product((-1, 0, 1), repeat=g.size)):
        s, free = np.where(face < 0, low, high) * (face != 0), face == 0
        s[free] = np.linalg.solve(h[np.ix_(free, free)], -(g + h @ s)[free])
        if (low <= s).all() and (s <= high).all():
            yield g @ s + 0.5 * s @ h @ s


@pytest.mark.parametrize("convex", [True, False])
def test_box_qp_against_enumeration_of_faces(convex):
    for seed in range(60):
        q, g, h, lower, upper = random_problem(seed, 1 + seed % 5, convex)
        s, _ = solve(box_qp.solve_box_qp, q, lower, upper, 1.0)
        values = np.array([*stationary_values(g, h, np.maximum(lower, -1), np.minimum(upper, 1))])
        value = g @ s + 0.5 * s @ h @ s
        assert value <= 0
        assert abs(value - (values.min() if convex else values)).min() < 1e-8


@pytest.mark.parametrize("convex", [True, False])
@pytest.mark.parametrize("delta", [1e-9, 0.05, 1.0, 30.0])
def test_box_qp_meets_the_kkt_conditions(convex, delta):
    for seed, n in enumerate([2, 7, 8, 9, 33, 70]):
        q, g, h, lower, upper = random_problem(seed, n, convex, m=2 * n + 1)
        s, _ = solve(box_qp.solve_box_qp, q, lower, upper, delta)
        low, high = np.maximum(lower, -delta), np.minimum(upper, delta)
        assert (low <= s).all() and (s <= high).all()
        slope = (g + h @ s) * delta / abs(g).max()
        assert np.linalg.norm(np.clip(s - slope, low, high) - s) <= 2e-6 * delta


@pytest.mark.parametrize("size", [1e-9, 1e-4, 1.0, 1e3])
def test_the_unscaled_tolerance_is_on_the_model_as_it_is(size):
    q, g, h, lower, upper = random_problem(2, 9, convex=True)
    for part in (q.gradient, q.explicit, q.weights, h):
        part *= size
    s, _ = solve(box_qp.solve_box_qp_unscaled, q, lower, upper, 1.0)
    low, high = np.maximum(lower, -1.0), np.minimum(upper, 1.0)
    assert np.linalg.norm(np.clip(s - (g + h @ s), low, high) - s) <= 1e-6
    assert s.any() == (size > 1e-9)


def test_box_qp_has_the_parameters_of_section_5_2():
    assert (box_qp.EPS_P, box_qp.ETA, box_qp.GAMMA, box_qp.EPS_CG) == (1e-6, 0.1, 1e-4, 1e-8)
    assert (box_qp.SIGMA_MIN, box_qp.SIGMA_MAX) == (1e-10, 1e10)


def test_an_interior_solution_is_the_newton_step():
    q, g, h, _, _ = random_problem(1, 6, convex=True)
    s, curvature = solve(box_qp.solve_box_qp, q, np.full(6, -np.inf), np.full(6, np.inf), 1e3)
    np.testing.assert_allclose(s, -np.linalg.solve(h, g), atol=1e-4)
    assert np.linalg.eigvalsh(h)[0] <= curvature <= np.linalg.eigvalsh(h)[-1]


@pytest.mark.parametrize("convex", [True, False])
def test_ball_step_is_feasible_and_as_good_as_steepest_descent(convex):
    for seed in range(60):
        q, g, h, lower, upper = random_problem(seed, 1 + seed % 12, convex)
        s, _ = solve(solve_ball_qp, q, lower, upper, 0.8)
        assert np.linalg.norm(s) <= 0.8 * (1 + 1e-9) and (lower <= s).all() and (s <= upper).all()
        d = -g * ((g < 0) | (lower < 0))
        line = np.linspace(0, 0.8, 500)[:, None] * d / (np.linalg.norm(d) or 1)
        line = line[((lower <= line) & (line <= upper)).all(axis=1)]
        best = (line @ g + 0.5 * ((line @ h) * line).sum(axis=1)).min()
        assert g @ s + 0.5 * s @ h @ s <= best + 1e-12


@pytest.mark.parametrize("solver", [box_qp.solve_box_qp, solve_ball_qp])
@pytest.mark.parametrize("part", ["gradient", "explicit"])
@pytest.mark.parametrize("poison", [np.nan, np.inf])
def test_a_poisoned_model_gives_a_finite_step(solver, part, poison):
    q, _, _, lower, upper = random_problem(0, 5, convex=True)
    getattr(q, part)[..., :5] = poison
    assert np.isfinite(solve(solver, q, lower, upper, 1.0)[0]).all()


@pytest.mark.parametrize(("n", "m"), [(1, 3), (8, 17), (21, 2 * SLAB + 5)])
def test_the_explicit_hessian_equals_the_dense_sum(n, m):
    q, _, h, _, _ = random_problem(n, n, convex=False, m=m)
    make_explicit(q, zeros(padded(n) // 8 + 1, 8 * SLAB))
    np.testing.assert_allclose(q.explicit[:n, :n], h, atol=1e-11)
    assert not q.weights.any()
