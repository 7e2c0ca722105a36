"""Standard errors of fits, against certified values and exact linearisations."""

import tomllib
from pathlib import Path

import numpy as np
import pytest
import scipy.optimize
from scipy.integrate import solve_ivp
from scipy.optimize import LinearConstraint

from trbbench import least_squares, load_suite

CERTIFIED = tomllib.loads((Path(__file__).parent / "data/nist_deviations.toml").read_text())
T = np.linspace(0.1, 4, 30)
ERRORS = np.random.default_rng(0).normal(0, 0.05, T.size)
Y = 3 * np.exp(-0.8 * T) + 0.5 + ERRORS


def decay(x, y=Y):
    return x[0] * np.exp(-x[1] * T) + x[2] - y


def linearised(fun, x0):
    """SciPy's fit with exact derivatives, and its covariance."""
    fit = scipy.optimize.least_squares(fun, x0, "cs", ftol=1e-14, xtol=1e-14, gtol=1e-14)
    return fit, np.linalg.inv(fit.jac.T @ fit.jac) * 2 * fit.cost / (fit.fun.size - fit.x.size)


@pytest.fixture(scope="module")
def nist():
    return {problem.name: problem for problem in load_suite("nist")}


@pytest.mark.parametrize("name", sorted(CERTIFIED.keys() - {"lanczos1"}))  # its errors are rounding
def test_nists_certified_deviations(nist, name):
    problem = nist[f"{name}_start2"]
    fit = least_squares(problem.residuals, problem.x0)
    assert fit.success and 2 * fit.cost == pytest.approx(problem.f_star, rel=1e-6)
    errors = fit.stderr
    if name.startswith("lanczos"):  # its three decays may come in any order; NIST's is by rate
        errors = errors.reshape(3, 2)[np.argsort(fit.x[1::2])].ravel()
    np.testing.assert_allclose(errors, CERTIFIED[name], rtol=0.01)


@pytest.mark.parametrize("name", ["bennett5", "mgh10"])
@pytest.mark.parametrize("start", [1, 2])
def test_ill_conditioned_fits_with_six_digits(nist, name, start):
    problem = nist[f"{name}_start{start}"]
    fit = least_squares(lambda x: [float(f"{r:.6g}") for r in problem.residuals(x)], problem.x0)
    np.testing.assert_allclose(fit.stderr, CERTIFIED[name], rtol=0.01)


@pytest.mark.parametrize("method", ["RK45", "LSODA"])
def test_residuals_from_an_integrator(method):
    def exact(p):  # A → B → C
        return p[0] * p[1] / (p[2] - p[1]) * (np.exp(-p[1] * T) - np.exp(-p[2] * T)) - y

    def integrated(p):
        def rates(t, c):
            return [-p[1] * c[0], p[1] * c[0] - p[2] * c[1]]

        return solve_ivp(rates, (0, 4), [p[0], 0], method, T, rtol=1e-6, atol=1e-6).y[1] - y

    y = 0.0
    y = exact([5, 2, 0.5]) + ERRORS
    fit, covariance = least_squares(integrated, [4, 3, 0.3]), linearised(exact, [4, 3, 0.3])[1]
    assert fit.success
    np.testing.assert_allclose(fit.stderr, np.diag(covariance) ** 0.5, rtol=0.05)


@pytest.mark.parametrize("options", [{}, {"x_scale": [3, 0.1, 2]}, {"batch": 4}, {"starts": 3}])
def test_the_covariance_and_the_table(options):
    fit, (theirs, covariance) = (
        least_squares(decay, [2, 1, 0.2], **options),
        linearised(decay, [2, 1, 0.2]),
    )
    np.testing.assert_allclose(fit.covariance, covariance, rtol=1e-3)
    np.testing.assert_allclose(fit.jac, theirs.jac, atol=1e-4)
    assert set(theirs) <= set(fit) and fit.status > 0 and fit.optimality < 1e-5 and fit.dof == 27
    row = next(line for line in str(fit).splitlines() if line.startswith("x[1]")).split()
    assert [*map(float, row[1:])] == pytest.approx([fit.x[1], fit.stderr[1]], rel=0.01)


@pytest.mark.parametrize("loss", ["soft_l1", "huber", "cauchy", "arctan"])
def test_a_robust_fit_is_scipys_and_outliers_do_not_swell_its_errors(loss):
    def fun(x, y, *, offset):
        return decay(x, y + offset)

    call = {"args": (Y,), "kwargs": {"offset": 3.0 * (np.arange(30) % 10 == 7)}}
    call |= {"loss": loss, "f_scale": 0.15, "bounds": (0, [9, 9, np.inf])}
    fit = least_squares(fun, [2.8, 1, 0.45], **call)
    theirs = scipy.optimize.least_squares(fun, [2.8, 1, 0.45], ftol=1e-14, xtol=1e-14, **call)
    assert fit.success and fit.cost == pytest.approx(theirs.cost, rel=1e-8)
    np.testing.assert_allclose(fit.jac, theirs.jac, atol=0.01)
    clean = np.diag(linearised(decay, [2, 1, 0.2])[1]) ** 0.5
    assert (0.7 * clean < fit.stderr).all() and (fit.stderr < 2.5 * clean).all()


def test_an_unused_parameter_casts_no_doubt_on_the_others_from_any_start():
    for x0 in np.random.default_rng(0).uniform(0.8, 1.2, (20, 4)) * [2, 1.3, 1, 0.2]:
        fit = least_squares(lambda x: decay(x[[0, 2, 3]], Y - ERRORS), x0)
        assert fit.undetermined.tolist() == [0, 1, 0, 0]


@pytest.mark.parametrize("digits", [17, 7])
@pytest.mark.parametrize("y", [Y, Y - ERRORS], ids=["noisy", "exact"])
@pytest.mark.parametrize(
    ("joined", "flags"),
    [(lambda a, b: a * b, [1, 1]), (lambda a, b: np.exp(a - b), [1, 1]), (lambda a, b: a, [0, 1])],
)
def test_what_the_data_do_not_determine_is_flagged(joined, flags, y, digits):
    def fun(x):
        return [float(f"{r:.{digits}g}") for r in decay([joined(*x[:2]), *x[2:]], y)]

    fit = least_squares(fun, [2, 1.3, 1, 0.2])
    assert fit.undetermined.tolist() == [*flags, 0, 0] and "not determined" in str(fit)
    assert (fit.stderr[fit.undetermined] == np.inf).all()
    others = np.diag(linearised(lambda x: decay(x, y), [2, 1, 0.2])[1])[1:] ** 0.5
    np.testing.assert_allclose(fit.stderr[2:], others, rtol=0.01, atol=1e-6)


def test_fewer_residuals_than_parameters():
    fit = least_squares(lambda x: x[0] + x[1] ** 2 - 3, [1, 1])
    assert fit.success and fit.cost < 1e-14 and fit.undetermined.all()
    assert (fit.stderr == np.inf).all() and "too few residuals" in str(fit)


@pytest.mark.parametrize("low", [0.0, 0.2])
def test_a_parameter_on_a_bound_or_fixed_gets_no_error(low):
    fit = least_squares(decay, [2, 1, 0.2], bounds=([0, 0, low], [9, 9, 0.2]))
    assert fit.on_bound.tolist() == [False, False, True] and "on a bound" in str(fit)
    assert np.isnan(fit.stderr[2]) and (fit.stderr[:2] > 0.01).all() and fit.optimality < 1e-5


def test_a_linear_equality_ties_the_errors():
    fit = least_squares(decay, [3, 1, 0.5], constraints=LinearConstraint([1, 0, 1], 3.5, 3.5))
    covariance = linearised(lambda x: decay([x[0], x[1], 3.5 - x[0]]), [3, 1])[1]
    tie = np.array([[1, 0], [0, 1], [-1, 0]])
    np.testing.assert_allclose(fit.covariance, tie @ covariance @ tie.T, rtol=1e-3)
