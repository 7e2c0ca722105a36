"""What holds for every variant, whatever the objective, the box and the budget."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from scipy.optimize import Bounds, lsq_linear, rosen

from trbbench import minimize
from trbbench.solver import Exit

pytestmark = pytest.mark.filterwarnings("error")


def assert_honest(result, fun, lower=-np.inf, upper=np.inf, estimated=False):
    xs, fs = np.array(fun.xs), np.array(fun.fs)
    assert (lower <= xs).all() and (xs <= upper).all() and np.isfinite(xs).all()
    assert result.nfev == len(fs)
    np.testing.assert_array_equal(result.x_history, xs)
    np.testing.assert_array_equal(result.fun_history, fs)
    if estimated:  # under random noise, and only there, the answer is not the lowest draw
        assert (xs == result.x).all(axis=1).any()
        return
    best = np.where(np.isfinite(fs), fs, np.inf).argmin()
    np.testing.assert_array_equal([*result.x, result.fun], [*xs[best], fs[best]])


@settings(
    max_examples=120,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)
@given(st.integers(0, 2**32), st.sampled_from([1, 2, 3, 6, 28]), st.integers(1, 150))
def test_random_boxes_starts_and_budgets(spy, variant, seed, n, maxfev):
    rng = np.random.default_rng(seed)
    lower = rng.normal(size=n) * 10.0 ** rng.integers(-3, 6, n)
    upper = lower + rng.choice([0, 1e-14, 1e-7, 0.1, 1, 1e4], n) * rng.random(n)
    x0 = np.clip(lower + rng.choice([0, 1e-9, 0.3, 1], n) * (upper - lower), lower, upper)
    lower[rng.random(n) < 0.2], upper[rng.random(n) < 0.2] = -np.inf, np.inf
    centre, edge = x0 + rng.normal(size=n), x0[0] + rng.choice([-0.1, 0.1, np.inf])
    fun = spy(lambda x: float(np.sqrt(1 + (x - centre) ** 2).sum()) if x[0] < edge else np.nan)
    scale = [None, True, False, 10.0 ** rng.uniform(-3, 3, n)][rng.integers(4)]
    options = {"scale": scale, "rho_beg": rng.choice([None, 1e-3, 5.0]), "maxfev": maxfev}
    result = minimize(fun, x0, bounds=Bounds(lower, upper), variant=variant, **options)
    assert_honest(result, fun, lower, upper)
    assert result.nfev <= maxfev and (fun.xs[0] == x0).all()


def test_every_budget_gives_a_prefix_of_one_run(spy, variant):
    whole = minimize(rosen, [-1, 1, 0, 0], variant=variant)
    for maxfev in range(1, 40):
        fun = spy(rosen)
        result = minimize(fun, [-1, 1, 0, 0], variant=variant, maxfev=maxfev)
        assert_honest(result, fun)
        assert (result.success, result.status) == (False, Exit.BUDGET)
        np.testing.assert_array_equal(result.x_history, whole.x_history[:maxfev])


@pytest.mark.parametrize("n", [1, 2, 5, 12, 30])
def test_bounded_least_squares_against_scipy(spy, variant, n):
    for seed in range(3):
        rng = np.random.default_rng([seed, n])
        a, b = rng.normal(size=(2 * n, n)), 3 * rng.normal(size=2 * n)
        fun = spy(lambda x, a=a, b=b: float(((a @ x - b) ** 2).sum()))
        result = minimize(fun, np.zeros(n), bounds=Bounds(-0.3, 0.4), variant=variant)
        assert_honest(result, fun, -0.3, 0.4)
        assert result.success
        np.testing.assert_allclose(result.x, lsq_linear(a, b, (-0.3, 0.4), "bvls").x, atol=1e-4)


@pytest.mark.parametrize("npt", [6, 8, 9, 12, 15])
def test_every_size_of_set(bowl, variant, npt):
    assert minimize(bowl, np.zeros(4), npt=npt, variant=variant).fun < 1e-9


REGIONS = {
    "beyond the minimum": lambda x: x[0] > 0.55,
    "only x0": lambda x: not x.any(),
    "around x0": lambda x: x[0] < 0.35,
    "on the way": lambda x: abs(x - 0.25).max() < 0.1,
}


@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf, 1e200])
@pytest.mark.parametrize("region", REGIONS)
def test_the_minimum_is_found_where_f_has_values(spy, bowl, variant, region, bad):
    for n in (1, 3, 5, 27):
        fun = spy(lambda x: bad if REGIONS[region](x) else bowl(x))
        result = minimize(fun, np.zeros(n), rho_beg=0.2, variant=variant)
        assert_honest(result, fun)
        assert result.success and result.fun < 1e-8


@pytest.mark.parametrize("penalty", [1e10, 1e30, 1e90])
@pytest.mark.parametrize("region", ["beyond the minimum", "only x0", "on the way"])
def test_plus_takes_a_penalty_for_a_failure(bowl, region, penalty):
    for n in (2, 5):
        result = minimize(lambda x: penalty if REGIONS[region](x) else bowl(x), np.zeros(n))
        assert result.success and result.fun < 1e-8


def test_plus_returns_to_wide_steps_under_noise_only(bowl):
    def returns_to_wide_steps(fun):
        result = minimize(fun, np.zeros(3), rho_beg=0.1)
        steps = abs(np.diff(result.x_history, axis=0)).max(axis=1)
        return steps[(steps < 2e-6).argmax() :].max() > 0.05

    rng = np.random.default_rng(0)
    assert returns_to_wide_steps(lambda x: bowl(x) + 1e-3 * rng.normal())
    assert not returns_to_wide_steps(bowl)


def test_a_minimum_on_the_edge_of_failure(bowl, variant):
    truth = minimize(bowl, np.zeros(4), bounds=[(None, 0.3)] + [(None, None)] * 3, variant="ball")
    result = minimize(lambda x: np.nan if x[0] > 0.3 else bowl(x), np.zeros(4), variant=variant)
    assert result.success and result.fun == pytest.approx(truth.fun, abs=1e-6)


@pytest.mark.parametrize("bad", [np.nan, np.inf, 1e200])
@pytest.mark.parametrize("maxfev", [1, 7, 10**6])
def test_no_value_at_all(spy, variant, bad, maxfev):
    fun = spy(lambda x: bad)
    result = minimize(fun, [1, 2], variant=variant, maxfev=maxfev)
    assert_honest(result, fun)
    assert (result.success, result.status) == (False, Exit.NO_FINITE_VALUE) and result.nfev < 200


@pytest.mark.parametrize("n", [1, 3, 5, 27])
def test_flat_and_linear_objectives(spy, variant, n):
    constant = minimize(lambda x: 2.5, np.ones(n), variant=variant)
    assert constant.status is Exit.CONVERGED and (constant.x == 1).all()
    boxed = minimize(np.sum, np.zeros(n), bounds=Bounds(-0.7, 3), variant=variant)
    assert boxed.success and (boxed.x == -0.7).all()
    fun = spy(np.sum)
    endless = minimize(fun, np.zeros(n), variant=variant)
    assert_honest(endless, fun)
    assert endless.status in (Exit.UNBOUNDED, Exit.BUDGET) and endless.fun < -1e6


@pytest.mark.parametrize("n", [1, 3, 5, 27])
def test_rounded_and_noisy_objectives(spy, bowl, variant, n):
    rng = np.random.default_rng(n)
    blurs = lambda f: round(f, 4), lambda f: f + 1e-5 * rng.normal(), np.float32
    for blur in blurs:
        fun = spy(lambda x, blur=blur: float(blur(bowl(x))))
        result = minimize(fun, np.zeros(n), variant=variant)
        assert_honest(result, fun, estimated=variant == "plus" and blur is blurs[1])
        assert result.status is Exit.CONVERGED and bowl(result.x) < 1e-3 * n


@pytest.mark.parametrize("factor", [1e-150, 1e-20, 1e20, 1e90])
def test_the_size_of_f_does_not_matter(bowl, variant, factor):
    result = minimize(lambda x: factor * bowl(x), np.zeros(3), variant=variant)
    assert result.success and bowl(result.x) < 1e-9


@pytest.mark.parametrize("unit", [1e-100, 1e100])
def test_the_size_of_x_does_not_matter(bowl, variant, unit):
    radii = {"rho_beg": 0.1 * unit, "rho_end": 1e-6 * unit}
    assert minimize(lambda x: bowl(x / unit), np.zeros(3), variant=variant, **radii).fun < 1e-9


def test_fixed_variables(spy, bowl, variant):
    fun = spy(bowl)
    result = minimize(fun, [1, 2], bounds=[(1, 1), (2, 2)], variant=variant)
    assert result.success and result.nfev == 1 and result.x.tolist() == [1, 2]
    full = minimize(bowl, [0, 2, 0], bounds=[(-3, 3), (2, 2), (-3, 3)], variant=variant, rho_beg=1)
    reduced = minimize(
        lambda y: bowl([y[0], 2, y[1]]), [0, 0], bounds=[(-3, 3)] * 2, variant=variant, rho_beg=1
    )
    np.testing.assert_array_equal(full.x_history, np.insert(reduced.x_history, 1, 2, axis=1))


@pytest.mark.parametrize("upper", [np.nextafter(0.5, 1), 0.5 + 1e-13, 0.5 + 1e-7])
def test_a_box_of_nearly_no_width_spares_the_other_variables(spy, bowl, variant, upper):
    fun, box = spy(bowl), Bounds([0.5, -9, -9], [upper, 9, 9])
    result = minimize(fun, [0.5, 3, 3], bounds=box, variant=variant)
    assert_honest(result, fun, box.lb, box.ub)
    assert result.success and result.fun < 1e-9


@pytest.mark.parametrize("bounds", [None, Bounds([-1, -1, -1e5], [1, 1, 1e5])])
def test_a_rho_end_below_rounding_is_not_called_reached(bowl, variant, bounds):
    result = minimize(
        bowl, np.zeros(3), bounds=bounds, rho_end=1e-300, variant=variant, maxfev=9000
    )
    assert (result.success, result.status) == (False, Exit.STALLED) and result.fun < 1e-15


@pytest.mark.parametrize("scale", [None, True, [1e-6, 1.0, 1e6]])
def test_widths_that_differ_by_many_orders(spy, bowl, variant, scale):
    width = np.array([1e-6, 1.0, 1e6])
    fun = spy(lambda x: bowl(x / width))
    result = minimize(fun, 0.9 * width, bounds=Bounds(0, width), scale=scale, variant=variant)
    assert_honest(result, fun, 0, width)
    assert result.success and result.fun < 1e-9 and result.nfev < 200


def test_a_huge_bound_is_no_scale(bowl, variant):
    result = minimize(bowl, [0, 0], bounds=[(0, 1), (-1e10, 1e10)], variant=variant)
    assert result.fun < 1e-10 and abs(result.x_history).max() < 10


def test_threads_and_nesting_change_nothing(bowl, variant):
    def solve(n):
        return minimize(rosen, np.zeros(n), variant=variant, maxfev=150).x_history.tolist()

    sizes = [2, 3, 4, 30] * 2
    serial = [solve(n) for n in sizes]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(solve, sizes)) == serial

    def outer(x):
        assert solve(2) == serial[0]
        return bowl(x)

    nested = minimize(outer, [0, 0], variant=variant, maxfev=12)
    plain = minimize(bowl, [0, 0], variant=variant, maxfev=12)
    np.testing.assert_array_equal(nested.x_history, plain.x_history)
