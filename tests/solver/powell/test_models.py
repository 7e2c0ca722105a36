"""The factored inverse and both models against dense linear algebra."""

import numpy as np
import pytest

from trbbench.solver.kernels.box_qp import solve_box_qp
from trbbench.solver.powell.first_set import stencil
from trbbench.solver.powell.inverse import DegenerateError, invert
from trbbench.solver.powell.model import FirstSet, Model


def wavy(x):
    return float(np.sin(x).sum() + (x @ x) ** 1.5 + x[0] * x[-1])


def first_set(n, npt, bound=np.inf):
    lower, upper = np.full(n, -bound), np.full(n, bound)
    points = stencil(np.linspace(0.6, 1.0, n), 0.3, npt, lower, upper)
    values = np.array([wavy(x) for x in points])
    return FirstSet(points, values, int(values.argmin()), lower, upper)


def dense_system(y):
    m, n = y.shape
    tail = np.column_stack([np.ones(m), y])
    return np.block([[0.5 * (y @ y.T) ** 2, tail], [tail.T, np.zeros((n + 1, n + 1))]])


def hessian(model):
    n, q = model.n, model.quadratic
    return q.explicit[:n, :n] + (model.points.T * q.weights[: model.m]) @ model.points


def check(model):
    m, n, system = model.m, model.n, model.system
    dense = np.linalg.inv(dense_system(model.points))
    for ours, truth in [
        (system.z @ system.z.T, dense[:m, :m]),
        (system.xi[:, :n], dense[:m, m + 1 :]),
        (system.upsilon[:, :n], dense[m + 1 :, m + 1 :]),
    ]:
        np.testing.assert_allclose(ours, truth, atol=1e-6 * (1 + abs(truth).max()))
    s = model.points - model.points[model.best]
    predicted = s @ model.quadratic.gradient[:n] + 0.5 * ((s @ hessian(model)) * s).sum(axis=1)
    truth = [wavy(model.base + y) for y in model.points]
    np.testing.assert_allclose(model.f_best + predicted, truth, atol=1e-8)
    np.testing.assert_allclose(model.distance2, (s * s).sum(axis=1), atol=1e-12)


@pytest.mark.parametrize("bound", [np.inf, 1.0])
@pytest.mark.parametrize(("n", "npt"), [(1, 3), (2, 4), (2, 6), (5, 11), (5, 17), (9, 19)])
def test_inverse_and_model_hold_after_every_step(n, npt, bound):
    model, rng = Model(first_set(n, npt, bound), solve_box_qp), np.random.default_rng(n)
    check(model)
    for k in range(40):
        if k % 3:
            room = np.array([-bound, bound])[:, None] - model.x_best
            model.step[:n] = np.clip(rng.normal(size=n) * 0.2, *room)
            model.admit(wavy(model.trial()), 0.3, 3)
        else:
            t = model.farthest()[0]
            model.plan_geometry(t, 0.2)
            assert np.linalg.norm(model.step) <= 0.2 * (1 + 1e-6)
            x = model.trial()
            assert abs(x).max() <= bound
            model.replace(t, wavy(x))
        if k == 20:
            model.forget_curvature()
        check(model)


def test_the_hessian_changes_as_little_as_it_can():
    model = Model(first_set(4, 9), solve_box_qp)
    before, gradient, best = hessian(model), model.quadratic.gradient[:4].copy(), model.x_best
    f_best = model.f_best
    model.minimize(0.3)
    model.admit(wavy(model.trial()), 0.3, 3)
    s = model.base + model.points - best
    errors = model.values - f_best - s @ gradient - 0.5 * ((s @ before) * s).sum(axis=1)
    # The change of least norm among those that some linear function completes, by an SVD.
    tail = np.column_stack([np.ones(9), s])
    project = np.eye(9) - tail @ np.linalg.pinv(tail)
    squares = 0.5 * np.einsum("ki,kj->kij", s, s).reshape(9, 16)
    least = np.linalg.pinv(project @ squares, rcond=1e-10) @ project @ errors
    np.testing.assert_allclose(hessian(model) - before, least.reshape(4, 4), atol=1e-9)


def test_a_base_shift_keeps_the_inverse_and_the_model():
    model = Model(first_set(5, 11), solve_box_qp)
    base = model.base.copy()
    model.plan_geometry(model.farthest()[0], 1e-3)
    assert (model.base != base).any() and not model.points[model.best].any()
    check(model)


def test_a_damaged_inverse_is_rebuilt():
    model = Model(first_set(5, 11), solve_box_qp)
    model.system.z[:, :5] += np.random.default_rng(0).normal(size=(11, 5))
    model.minimize(0.3)
    model.admit(wavy(model.trial()), 0.3, 3)
    check(model)


def test_coinciding_points_are_reported():
    with pytest.raises(DegenerateError):
        invert(np.array([[0.0, 0], [0, 0], [1, 0], [0, 1], [1, 1]]), 0)


def test_the_geometry_step_is_near_the_best_on_its_circle():
    model = Model(first_set(2, 5), solve_box_qp)
    t = model.farthest()[0]
    model.plan_geometry(t, 0.2)
    column = np.linalg.inv(dense_system(model.points))[:, t]

    def size(step):
        y = model.points[model.best] + step
        return abs(column @ np.concatenate([0.5 * (model.points @ y) ** 2, [1], y]))

    circle = [size(0.2 * np.array([np.cos(a), np.sin(a)])) for a in np.linspace(0, 7, 500)]
    assert size(model.step[:2]) >= 0.9 * max(circle)
