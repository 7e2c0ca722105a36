"""The default call on tasks as users have them, against answers found by other means."""

import numpy as np
import pytest
from scipy import integrate, linalg, optimize, special, stats

from trbbench import minimize


def test_a_likelihood_from_a_careless_start():
    data = np.random.default_rng(0).gamma(3, 2e-6, 200)
    shape, _, scale = stats.gamma.fit(data, floc=0)
    result = minimize(lambda p: -stats.gamma.logpdf(data, p[0], scale=p[1]).sum(), [1, 1])
    assert result.success
    np.testing.assert_allclose(result.x, [shape, scale], rtol=1e-4)


def test_a_robust_fit_with_raw_predictors():
    rng = np.random.default_rng(1)
    a = np.c_[np.ones(200), rng.normal([45, 5e4, 0], [12, 2e4, 1e-3], (200, 3))]
    b = a @ [3, 0.2, 1e-4, 900] + rng.standard_t(2, 200)
    truth = optimize.least_squares(
        lambda x: a @ x - b, np.zeros(4), lambda x: a, loss="huber", x_scale="jac", ftol=1e-14
    )
    result = minimize(lambda x: special.huber(1, a @ x - b).sum(), np.zeros(4))
    assert result.success and result.fun == pytest.approx(truth.cost, rel=1e-8)


@pytest.mark.parametrize("between", [0.0, 2.0])
def test_a_mixed_model_from_a_variance_of_zero(between):
    """A balanced one-way layout has its maximum likelihood in closed form."""
    rng = np.random.default_rng(2)
    y = between * rng.normal(size=(12, 1)) + rng.normal(size=(12, 5))
    within, among = 5 * y.var(axis=1).sum(), 5 * 12 * y.mean(axis=1).var()

    def deviance(theta):
        inflation = 1 + 5 * theta[0] ** 2
        return 12 * np.log(inflation) + 60 * np.log(within + among / inflation)

    result = minimize(deviance, [0], bounds=[(0, None)])
    assert result.success
    assert result.x[0] == pytest.approx(max(0, (4 * among / within - 1) / 5) ** 0.5, abs=1e-4)


def test_an_ode_fit_with_an_adaptive_integrator():
    times = 3600 * np.array([0.25, 0.5, 1, 2, 4, 6, 8, 12, 24])

    def closed_form(t, ka, ke, volume):
        return 500 / volume * ka / (ka - ke) * (np.exp(-ke * t) - np.exp(-ka * t))

    def misfit(p):
        rates = np.array([[-p[0], 0], [p[0], -p[1]]])
        amounts = integrate.solve_ivp(
            lambda t, y: rates @ y, (0, times[-1]), [500, 0], t_eval=times
        )
        return np.sum((amounts.y[1] / p[2] - data) ** 2)

    data = closed_form(times, 3e-4, 4e-5, 30) + 0.3 * np.random.default_rng(3).normal(size=9)
    result = minimize(misfit, [2e-4, 1e-4, 20], bounds=[(1e-7, 1e-2)] * 2 + [(1, None)])
    assert result.success
    truth = optimize.curve_fit(closed_form, times, data, [3e-4, 4e-5, 30])[0]
    np.testing.assert_allclose(result.x, truth, rtol=1e-2)


def test_a_controller_whose_cost_exists_only_while_it_is_stable():
    """The best gains for the regulator of a double integrator are 1 and √3."""

    def cost(k):
        closed = np.array([[0, 1], [-k[0], -k[1]]])
        if np.linalg.eigvals(closed).real.max() > -1e-8:
            return np.inf
        return np.trace(linalg.solve_continuous_lyapunov(closed.T, -np.eye(2) - np.outer(k, k)))

    result = minimize(cost, [30, 0.01])
    assert result.success
    np.testing.assert_allclose(result.x, [1, 3**0.5], rtol=1e-4)
