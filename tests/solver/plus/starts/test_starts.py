"""`starts=` through the public calls, on functions whose minima are known."""

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, NonlinearConstraint, minimize_scalar, rosen

from trbbench.solver import Exit, Optimizer, least_squares, minimize

BOX = [(-5, 5)] * 2
HIMMELBLAU = [(3, 2), (-2.805118, 3.131313), (-3.779310, -3.283186), (3.584428, -1.848127)]


def himmelblau(x):
    return (x[0] ** 2 + x[1] - 11) ** 2 + (x[0] + x[1] ** 2 - 7) ** 2


def well(t):
    return (t * t - 4) ** 2 + 2 * t


def wells(x):
    """A minimum in each orthant, and the lowest where all variables are negative."""
    return float(well(x).sum())


LOW, HIGH = np.sort(np.roots([4, 0, -16, 2]))[[0, 2]]
WELLS = [(LOW, LOW), (LOW, HIGH), (HIGH, LOW), (HIGH, HIGH)]


def rastrigin(x):
    z = x - np.linspace(-2.2, 1.3, x.size)
    return float((z * z + 10 * (1 - np.cos(2 * np.pi * z))).sum())


def listed(result, truth, tolerance=1e-4):
    """Which of the true minima are listed. Each entry must be one, and no two the same."""
    distances = [abs(np.array(truth) - found.x).max(axis=1) for found in result.minima]
    assert all(each.min() < tolerance for each in distances)
    which = [int(each.argmin()) for each in distances]
    assert len(set(which)) == len(which)
    values = [found.fun for found in result.minima]
    assert values == sorted(values)
    return set(which)


@pytest.mark.parametrize("starts", [12, "auto"])
@pytest.mark.parametrize(("fun", "truth"), [(himmelblau, HIMMELBLAU), (wells, WELLS)])
def test_every_minimum_is_listed_once(fun, truth, starts):
    result = minimize(fun, [1.0, 1.0], bounds=BOX, starts=starts, maxfev=1500)
    assert result.success
    assert listed(result, truth) == {0, 1, 2, 3}
    assert (result.nfev == 1500) == (starts == "auto")


def test_given_starts_run_as_single_runs_would():
    starts = [[2.0, 2.0], [-2.5, 2.0], [-2.0, -2.5]]
    result = minimize(wells, starts[0], starts=starts)
    singles = [minimize(wells, x) for x in starts]
    np.testing.assert_array_equal(result.x_history, np.vstack([r.x_history for r in singles]))
    assert listed(result, WELLS) == {0, 1, 3}


def test_one_start_is_a_run_without_the_option():
    plain, one = minimize(rosen, [-1.2, 1.0]), minimize(rosen, [-1.2, 1.0], starts=1)
    np.testing.assert_array_equal(plain.x_history, one.x_history)


@pytest.mark.parametrize("fun", [rosen, lambda x: ((x - 1) ** 4).sum(), lambda x: abs(x - 1).sum()])
def test_one_minimum_is_listed_once_however_flat_or_sharp(fun):
    result = minimize(fun, [0.3, -0.4], bounds=BOX, starts=5)
    assert result.success
    assert listed(result, [(1, 1)], 1e-2) == {0}


def test_the_lowest_of_very_many_minima_is_found():
    result = minimize(rastrigin, np.zeros(4), bounds=[(-5, 5)] * 4, starts="auto", maxfev=1500)
    assert result.fun < 1e-8


@pytest.mark.parametrize("batch", [None, 4])
def test_success_at_any_budget_means_a_minimum(batch):
    """Also, the points do not depend on the budget."""
    options = {"bounds": [(-5, 5)], "starts": "auto", "batch": batch}

    def wavy(x):
        return float(np.sin(3 * x[0]) + 0.1 * (x[0] - 1) ** 2)

    whole, successes = minimize(wavy, [4.0], maxfev=240, **options), []
    for budget in range(5, 240, 7):
        result = minimize(wavy, [4.0], maxfev=budget, **options)
        np.testing.assert_array_equal(result.x_history, whole.x_history[:budget])
        successes.append(result.success)
        for x in [found.x[0] for found in result.minima] + [result.x[0]] * result.success:
            near = minimize_scalar(lambda t: wavy([t]), bounds=(x - 0.1, x + 0.1))
            assert wavy([x]) < near.fun + 1e-8
    assert any(successes)
    assert not all(successes)


def test_the_starts_fill_every_batch_and_order_leaves_no_trace():
    options = {"bounds": BOX, "starts": "auto", "batch": 6, "maxfev": 600}
    optimizer, rng = Optimizer([1.0, 1.0], **options), np.random.default_rng(0)
    while not optimizer.done:
        points = optimizer.ask_batch()
        assert len(points) == 6
        for x in rng.permutation(points):
            optimizer.tell(x, wells(x))
    result = minimize(wells, [1.0, 1.0], **options)
    np.testing.assert_array_equal(optimizer.result().x_history, result.x_history)
    assert 0 in listed(result, WELLS)


@pytest.mark.parametrize("bounds", [None, [(None, 5), (-5, None)]])
@pytest.mark.parametrize("starts", [10, "auto"])
def test_without_bounds_it_looks_around_x0(bounds, starts):
    result = minimize(wells, [2.0, 2.0], bounds=bounds, starts=starts, maxfev=800)
    assert result.x == pytest.approx([LOW, LOW], abs=1e-5)


def test_a_loose_box_does_not_spoil_the_start_from_x0():
    result = minimize(rosen, [-1.2, 1.0], bounds=[(-1e9, 1e9)] * 2, starts="auto", maxfev=400)
    assert result.success
    assert result.fun < 1e-10


def test_an_unbounded_objective_ends_the_search():
    result = minimize(lambda x: x[0] ** 3 - 3 * x[0], [1.5], starts="auto")
    assert result.status is Exit.UNBOUNDED


@pytest.mark.parametrize("starts", [16, "auto"])
def test_a_fit_finds_its_frequency_and_the_jacobian_there(starts):
    t = np.linspace(0, 3, 25)
    data = 2 * np.sin(7 * t) + 0.01 * np.cos(40 * t)
    result = least_squares(
        lambda p: p[0] * np.sin(p[1] * t) - data,
        [1, 2],
        bounds=(0, [5, 10]),
        starts=starts,
        maxfev=600,
    )
    assert result.success
    assert result.x == pytest.approx([2, 7], abs=0.01)
    size, pace = result.x
    exact = np.column_stack([np.sin(pace * t), size * t * np.cos(pace * t)])
    np.testing.assert_allclose(result.jac, exact, atol=1e-5)


@pytest.mark.parametrize("starts", [12, "auto"])
def test_linear_constraints_hold_at_every_point(starts):
    above = LinearConstraint([[1, 1]], -1, np.inf)
    result = minimize(wells, [2.0, 2.0], bounds=BOX, constraints=above, starts=starts)
    assert result.success
    assert result.x_history.sum(axis=1).min() >= -1 - 1e-12
    assert listed(result, WELLS) >= {1, 2}


@pytest.mark.parametrize("starts", [10, "auto"])
@pytest.mark.parametrize("upper", [1, np.inf])
def test_only_feasible_values_are_compared(starts, upper):
    """On the unit circle, or outside it. Inside, f is lower."""
    circle = NonlinearConstraint(lambda x: x @ x, 1, upper)
    result = minimize(
        lambda x: x[0] ** 2 + 3 * x[1] ** 2 + 0.5 * x[0],
        [2.0, 0.5],
        bounds=BOX,
        constraints=circle,
        starts=starts,
        maxfev=500,
    )
    assert result.success
    assert listed(result, [(-1, 0), (1, 0)]) == {0, 1}
    assert result.fun == pytest.approx(0.5, abs=1e-6)


def test_no_feasible_point_is_no_success():
    never = NonlinearConstraint(lambda x: x @ x, -np.inf, -1)
    result = minimize(wells, [1.0, 1.0], bounds=BOX, constraints=never, starts=2)
    assert result.status is Exit.INFEASIBLE
    assert result.minima == []


@pytest.mark.parametrize("failure", [np.nan, 1e10])
@pytest.mark.parametrize("starts", [12, "auto"])
def test_failures_are_no_minima(failure, starts):
    def fun(x):
        return failure if x[0] > 0 and x[1] < 0 else wells(x)

    result = minimize(fun, [2.0, 2.0], bounds=BOX, starts=starts, maxfev=1200)
    assert result.success
    assert 0 in listed(result, WELLS)


@pytest.mark.parametrize("starts", [2, "auto"])
def test_an_objective_that_always_fails(starts):
    result = minimize(lambda x: np.nan, [1.0, 1.0], bounds=BOX, starts=starts, maxfev=400)
    assert result.status is Exit.NO_FINITE_VALUE


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("starts", [[(2, -2), (-2, 2), (-1, -3)], "auto"])
def test_under_noise_the_first_start_does_not_average_for_ever(starts, seed):
    rng = np.random.default_rng(seed)
    result = minimize(
        lambda x: wells(x) + 0.1 * rng.normal(), [2.0, 2.0], bounds=BOX, starts=starts, maxfev=1500
    )
    assert result.success
    assert wells(result.x) < 2 * well(LOW) + 0.02
    assert result.fun == pytest.approx(2 * well(LOW), abs=0.1)
    assert 0 in listed(result, WELLS, 0.1)


def test_a_warm_start_goes_on_or_begins_at_its_best_point():
    options = {"bounds": BOX, "starts": "auto"}
    part, whole = (minimize(wells, [2.0, 2.0], maxfev=k, **options) for k in (90, 400))
    rest = minimize(wells, [2.0, 2.0], maxfev=310, warm_start=part, **options)
    np.testing.assert_array_equal(rest.x_history[-310:], whole.x_history[90:])
    single = minimize(wells, [2.5, 1.5])
    result = minimize(wells, [2.0, 2.0], warm_start=single, **options)
    assert result.success
    assert listed(result, WELLS) >= {0, 3}


@pytest.mark.parametrize("starts", [6, "auto"])
@pytest.mark.parametrize("edge", [1e3, 1e6, 1e9, 1e300])
def test_a_loose_box_does_not_loosen_what_counts_as_a_minimum(edge, starts):
    result = minimize(wells, [2.0, 2.0], bounds=[(-edge, edge)] * 2, starts=starts, maxfev=800)
    assert len(listed(result, WELLS)) > 1


def test_a_minimum_in_a_corner_of_linear_constraints():
    wedge = LinearConstraint([[-1, 1], [-1, -1]], -np.inf, 0)
    options = {"bounds": BOX, "constraints": wedge, "starts": "auto", "maxfev": 300}
    result = minimize(lambda x: x[0], [1.0, 0.0], **options)
    assert result.success
    assert listed(result, [(0, 0)]) == {0}


def test_a_plateau_at_x0_is_not_listed_once_a_minimum_is_found():
    result = minimize(lambda x: 1e10 if x[0] > 3 else wells(x), [4.0, 4.0], bounds=BOX, starts=9)
    assert 0 in listed(result, WELLS)


def test_a_bowl_of_flat_steps_is_followed_to_its_lowest():
    turn = np.linalg.qr(np.random.default_rng(0).normal(size=(4, 4)))[0]

    def stairs(x):
        return float((np.round(turn @ (x - 1.3) * [1, 2, 3, 4]) ** 2).sum())

    assert minimize(stairs, np.zeros(4), bounds=[(-5, 5)] * 4, starts="auto", f_target=0).fun == 0


def test_a_lower_point_in_a_batch_that_the_budget_cuts_is_no_success():
    optimizer = Optimizer([2.0, 2.0], bounds=BOX, starts="auto")
    while not (optimizer.result().minima and len(optimizer.ask_batch()) > 1):
        optimizer.tell(x := optimizer.ask(), wells(x))
    values = iter([*optimizer.result().fun_history, -100.0])
    budget = optimizer.result().nfev + 1
    result = minimize(lambda x: next(values), [2.0, 2.0], bounds=BOX, starts="auto", maxfev=budget)
    assert result.fun == -100.0
    assert not result.success
