import numpy as np
import pytest

from trbbench.solver.plus.approach.local_model import QUARTIC, Fit, LocalModel
from trbbench.solver.plus.state import Noise, Position


def wavy(x):
    return float(np.sin(x).sum() + (x @ x) ** 1.5 + x[0] * x[-1])


@pytest.mark.parametrize("noise", [0.0, 0.7])
def test_the_local_fit_equals_a_dense_solve(noise):
    rng, n, m, delta = np.random.default_rng(3), 4, 23, 0.5
    points = np.vstack([np.zeros(n), rng.normal(size=(m, n))])
    values, old, free = np.array([wavy(x) for x in points]), np.diag([1.0, 2, 5, 9]), np.full(n, 9)
    fit = Fit()
    at = Position(points[0], values[0], np.array([-free, free], float), np.ones(n), old)
    model = LocalModel(at, Noise(noise), points, values, 0, fit)
    model._hessian_error = 1 / delta**2  # so that the noise enters as it stands
    model.refit(delta)

    y, w = points[1:] / delta, model.metric
    p, bend = y @ w @ y.T, 0.5 * ((points[1:] @ old) * points[1:]).sum(axis=1)
    gain2 = fit.rescaling / np.mean(bend / p.diagonal()) ** 2
    k = p**2 + p**3 / fit.reach**2 + QUARTIC * p**4 / fit.reach**4 + gain2 * np.outer(bend, bend)
    k += noise**2 * (1 + np.eye(m))
    system = np.block([[k, y], [y.T, np.zeros((n, n))]])
    weights, slope = np.split(
        np.linalg.solve(system, [*(values[1:] - values[0] - bend), *[0] * n]), [m]
    )
    expected = (1 + gain2 * weights @ bend) * old + 2 * (w @ y.T * weights) @ y @ w / delta**2
    np.testing.assert_allclose(model.gradient, slope / delta, rtol=1e-4)
    np.testing.assert_allclose(model.hessian, expected, rtol=1e-4, atol=1e-4)
    np.testing.assert_allclose(model.doubt, np.linalg.inv(y.T @ np.linalg.solve(k, y)), rtol=1e-4)
