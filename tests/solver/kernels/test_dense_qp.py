"""The dense QP against its optimality conditions, SciPy's solvers, and problems built backwards."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog, nnls

from trbbench.solver.kernels.dense_qp import QpStatus, solve_qp

INF = np.inf
seeded = settings(max_examples=300, derandomize=True, deadline=None, database=None)
seeds, sizes, counts = st.integers(0, 2**32), st.integers(1, 12), st.integers(0, 25)


def hessian(rng, n, condition):
    axes = np.linalg.qr(rng.normal(size=(n, n)))[0] if rng.random() < 0.7 else np.eye(n)
    h = (axes * rng.permutation(np.geomspace(1, 1 / condition, n))) @ axes.T
    return (h + h.T) / 2


def awkward_rows(rng, m, n):
    """Dense, whole, zero, repeated and dependent rows, and some that repeat a bound."""
    rows = rng.normal(size=(m, n))
    for i, kind in enumerate(rng.integers(8, size=m)):
        if kind == 0:
            rows[i] = rng.integers(-1, 2, n)
        elif kind == 1:
            rows[i] = np.eye(n)[rng.integers(n)] * rng.integers(-1, 2)
        elif kind in (2, 3) and i:
            rows[i] = rng.normal(size=kind - 1) @ rows[rng.integers(i, size=kind - 1)]
    return rows


def limits_around(rng, values):
    """Limits that the values meet, often exactly, and multipliers that suit them, often 0."""
    below, above = rng.choice([0.0, 0.3, 2.0, INF], (2, values.size))
    weights = rng.exponential(size=(2, values.size)) * (rng.random((2, values.size)) < 0.6)
    return values - below, values + above, weights[0] * (above == 0) - weights[1] * (below == 0)


def built_backwards(rng, n, m, condition):
    h, rows, best = hessian(rng, n, condition), awkward_rows(rng, m, n), rng.normal(size=n)
    lower, upper, of_rows = limits_around(rng, rows @ best)
    low, high, of_bounds = limits_around(rng, best)
    return [h, -h @ best - rows.T @ of_rows - of_bounds, rows, lower, upper, low, high], best


def in_units(rng, h, g, rows, lower, upper, low, high):
    unit, of_f, of_x = (10.0 ** rng.uniform(-30, 30, size) for size in (len(rows), None, None))
    rows, h, g = rows * unit[:, None] / of_x, h * of_f / of_x**2, g * of_f / of_x
    return [h, g, rows, lower * unit, upper * unit, low * of_x, high * of_x], of_x


def solved(h, g, rows, lower, upper, low, high):
    """The answer, once it has met the conditions that prove it optimal."""
    d, multipliers, status = solve_qp(h, g, rows, lower, upper, low, high)
    assert status is QpStatus.SOLVED
    assert (low <= d).all() and (d <= high).all()
    values, slack = rows @ d, 1e-10 * abs(rows).sum(axis=1) * abs(d).max()
    assert (lower - slack <= values).all() and (values <= upper + slack).all()
    assert (values >= upper - slack)[multipliers > 0].all()
    assert (values <= lower + slack)[multipliers < 0].all()
    slope = g + h @ d + rows.T @ multipliers
    small = 1e-10 * (abs(g) + abs(h) @ abs(d) + abs(rows.T) @ abs(multipliers)).max()
    assert (slope[d > low] <= small).all() and (slope[d < high] >= -small).all()
    return d


@seeded
@given(seeds, sizes, counts, st.sampled_from([1.0, 1e4, 1e8, 1e12]))
def test_degenerate_problems_with_a_known_answer_in_any_units(seed, n, m, condition):
    rng = np.random.default_rng(seed)
    problem, best = built_backwards(rng, n, m, condition)
    problem, unit = in_units(rng, *problem)
    np.testing.assert_allclose(solved(*problem) / unit, best, atol=1e-9 + 1e-13 * condition)


@seeded
@given(seeds, sizes, counts, st.sampled_from([1.0, 1e6, 1e12]), st.sampled_from([1.0, 1e-12]))
def test_a_distant_unconstrained_minimum_costs_no_accuracy(seed, n, m, condition, curvature):
    rng = np.random.default_rng(seed)
    (h, _, *rows, low, high), _ = built_backwards(rng, n, m, condition)
    solved(curvature * h, rng.normal(size=n), *rows, np.maximum(low, -9), np.minimum(high, 9))


def one_sided(rows, lower, upper, low, high):
    every = np.vstack([rows, np.eye(low.size)])
    matrix, limit = np.vstack([every, -every]), np.concatenate([upper, high, -lower, -low])
    return matrix[limit < INF], limit[limit < INF]


@seeded
@given(seeds, sizes, st.integers(1, 25))
def test_against_highs_and_lawson_and_hansons_least_distance(seed, n, m):
    rng = np.random.default_rng(seed)
    h, g, rows = hessian(rng, n, 100.0), rng.normal(size=n), awkward_rows(rng, m, n)
    lower = rng.normal(size=m) - 1.5
    limits = lower, lower + rng.choice([2.0, 4.0, INF], m), np.full(n, -2.0), np.full(n, 2.0)
    matrix, limit = one_sided(rows, *limits)
    if linprog(np.zeros(n), matrix, limit, bounds=(None, None)).status == 2:
        d, multipliers, status = solve_qp(h, g, rows, *limits)
        assert status is QpStatus.INFEASIBLE and not d.any() and not multipliers.any()
        return
    # With d = centre + root·z this is the least ‖z‖ in a polyhedron, whose dual is an NNLS.
    centre, root = np.linalg.solve(h, -g), np.linalg.inv(np.linalg.cholesky(h)).T
    dual, last = -np.vstack([(matrix @ root).T, limit - matrix @ centre]), np.eye(n + 1)[n]
    residual = dual @ nnls(dual, last, maxiter=10_000)[0] - last
    expected = centre - root @ residual[:n] / residual[n]
    np.testing.assert_allclose(solved(h, g, rows, *limits), expected, atol=1e-6)


@seeded
@given(seeds, sizes, st.integers(1, 25), st.sampled_from([1.0, 1e12]))
def test_a_slight_contradiction_among_dependent_rows_is_found(seed, n, m, condition):
    rng = np.random.default_rng(seed)
    (h, g, rows, lower, upper, low, high), best = built_backwards(rng, n, m, condition)
    upper, total = rows @ best, rng.exponential(size=m) @ rows
    rows, lower, upper = np.vstack([rows, total]), [*lower, total @ best + 1e-4], [*upper, INF]
    problem, _ = in_units(rng, h, g, rows, lower, upper, low.clip(min=-9), high.clip(max=9))
    assert solve_qp(*problem)[2] is QpStatus.INFEASIBLE


def test_a_few_hundred_variables():
    problem, best = built_backwards(np.random.default_rng(0), 250, 200, 1e4)
    np.testing.assert_allclose(solved(*problem), best, atol=1e-8)


@pytest.mark.parametrize(
    ("change", "status"),
    [
        ({}, QpStatus.SOLVED),
        ({"hessian": [[1, 2], [2, 1]]}, QpStatus.NOT_CONVEX),
        ({"hessian": [[1, 1], [1, 1]]}, QpStatus.NOT_CONVEX),
        ({"hessian": [[1, np.nan], [np.nan, 1]]}, QpStatus.NOT_CONVEX),
        ({"gradient": [np.nan, 0]}, QpStatus.FAILED),
        ({"matrix": [[INF, 0]]}, QpStatus.FAILED),
        ({"upper": [np.nan]}, QpStatus.FAILED),
        ({"matrix": [[0, 0]], "lower": [1e-300]}, QpStatus.INFEASIBLE),
        ({"lower": [2]}, QpStatus.INFEASIBLE),
        ({"low": [INF, 0], "high": [INF, 1]}, QpStatus.INFEASIBLE),
    ],
)
def test_the_status_of_bad_input(change, status):
    problem = {"hessian": np.eye(2), "gradient": [1, 1], "matrix": [[1, 1]], "lower": [0]}
    problem |= {"upper": [1], "low": [-1, -1], "high": [1, 1]}
    arrays = {name: np.array(value, float) for name, value in (problem | change).items()}
    assert solve_qp(**arrays)[2] is status
