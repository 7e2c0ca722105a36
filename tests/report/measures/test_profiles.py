import numpy as np
import pytest

from trbbench.report.measures.profiles import (
    cohorts,
    performance_ratios,
    share_within,
    simplex_gradients,
)

inf, nan = np.inf, np.nan


def test_ties_credit_both_and_unsolved_problems_stay_in_the_denominator():
    cost = np.array([[10, 10], [10, 30], [inf, 5], [inf, inf]])[:, :, None]
    ratios, limits = performance_ratios(cost), np.array([1, 2.9, 3, 1e9])
    assert share_within(ratios[:, 0], limits).tolist() == [[0.5, 0.5, 0.5, 0.5]]
    assert share_within(ratios[:, 1], limits).tolist() == [[0.5, 0.5, 0.75, 0.75]]


@pytest.mark.parametrize("kind", ["performance", "data"])
def test_profiles_equal_optiprofilers(kind):
    theirs = pytest.importorskip("optiprofiler.plotting")
    rng = np.random.default_rng(0)
    n = rng.integers(1, 20, 40)
    work = rng.integers(1, 25, (40, 3, 4)).astype(float)
    work[rng.random(work.shape) < 0.25] = nan  # their mark of an unsolved problem
    work[0] = nan
    cost = np.nan_to_num(work, nan=inf)
    values, denominator = {
        "performance": (
            performance_ratios(cost),
            lambda p, k: np.nanmin(work[p, :, k], initial=inf),
        ),
        "data": (simplex_gradients(cost, n), lambda p, k: n[p] + 1),
    }[kind]
    x, y, _ = theirs._get_performance_data_profile_axes(work, denominator)
    for solver in range(3):
        steps = np.unique(x[np.isfinite(x[:, solver]), solver])
        tops = np.searchsorted(x[:, solver], steps, side="right") - 1
        assert len(steps) > 10
        assert share_within(values[:, solver], steps) == pytest.approx(y[tops, solver].T)


def test_problems_are_grouped_by_the_solvers_that_ran():
    cost = np.array([[1, nan, 1], [1, 1, inf], [nan, nan, nan], [2, nan, 2]])[:, :, None]
    assert [(c.problems, c.solvers) for c in cohorts(cost)] == [([1], [0, 1, 2]), ([0, 3], [0, 2])]
