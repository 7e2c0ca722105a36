import numpy as np
import pytest

from trbbench.solver.plus.model.local_model import QUARTIC, REACH, RESCALING, LocalModel
from trbbench.solver.plus.state import Belief, Noise, Position, Search, Task


def wavy(x):
    return float(np.sin(x).sum() + (x @ x) ** 1.5 + x[0] * x[-1])


@pytest.mark.parametrize("noise", [0.0, 0.7])
def test_the_local_fit_equals_a_dense_solve(noise):
    rng, n, m, delta = np.random.default_rng(3), 4, 20, 0.5
    points = np.vstack([np.zeros(n), rng.normal(size=(m, n))])
    values, old, free = np.array([wavy(x) for x in points]), np.diag([1.0, 2, 5, 9]), np.full(n, 9)
    at = Position(points[0], values[0], np.array([-free, free], float), np.ones(n), old)
    model = LocalModel(Search.begin(at, None, Belief(Noise(noise)), Task()))
    model.fill(points, values)
    model._hessian_error = 1 / delta**2  # so that the noise enters as it stands
    model.refit(delta)

    y, w = points[1:] / delta, model.metric.matrix
    p, bend = y @ w @ y.T, 0.5 * ((points[1:] @ old) * points[1:]).sum(axis=1)
    gain2 = RESCALING / np.mean(bend / p.diagonal()) ** 2
    k = p**2 + p**3 / REACH**2 + QUARTIC * p**4 / REACH**4 + gain2 * np.outer(bend, bend)
    k += noise**2 * (1 + np.eye(m))
    system = np.block([[k, y], [y.T, np.zeros((n, n))]])
    weights, slope = np.split(
        np.linalg.solve(system, [*(values[1:] - values[0] - bend), *[0] * n]), [m]
    )
    expected = (1 + gain2 * weights @ bend) * old + 2 * (w @ y.T * weights) @ y @ w / delta**2
    np.testing.assert_allclose(model.gradient, slope / delta, rtol=1e-4)
    np.testing.assert_allclose(model.hessian, expected, rtol=1e-4, atol=1e-4)
    np.testing.assert_allclose(model.doubt, np.linalg.inv(y.T @ np.linalg.solve(k, y)), rtol=1e-4)
