"""Runs that are given evaluations from before."""

import numpy as np
import pytest
import scipy.optimize
from scipy.optimize import Bounds, rosen

from trbbench import minimize


@pytest.mark.parametrize("n", [3, 30])
def test_a_warm_start_from_the_same_problem_carries_on(bowl, variant, n):
    cold = minimize(bowl, np.full(n, -1.0), variant=variant)
    earlier = minimize(bowl, np.full(n, -1.0), variant=variant, maxfev=cold.nfev // 2)
    warm = minimize(bowl, np.full(n, -1.0), variant=variant, warm_start=earlier)
    np.testing.assert_array_equal(warm.x_history, cold.x_history[earlier.nfev :])


def test_a_warm_start_from_another_solver_saves_evaluations(spy, variant):
    other, fun = spy(rosen), spy(rosen)
    scipy.optimize.minimize(other, np.zeros(4), method="Nelder-Mead", options={"maxfev": 400})
    warm = minimize(
        fun, np.zeros(4), variant=variant, warm_start=zip(other.xs, other.fs, strict=True)
    )
    assert warm.success and warm.fun < 1e-8
    assert warm.nfev == len(fun.xs) < 0.7 * minimize(rosen, np.zeros(4), variant=variant).nfev
    assert not {x.tobytes() for x in fun.xs} & {x.tobytes() for x in other.xs}


@pytest.mark.parametrize("box", [(0.6, 2.0), (-1.0, 0.3), (5.0, 6.0)])
def test_a_warm_start_under_new_bounds(spy, bowl, variant, box):
    earlier = minimize(bowl, [1.0, 1.0, 1.0], variant=variant)
    pairs = zip(earlier.x_history.tolist(), earlier.fun_history, strict=True)
    fun, x0 = spy(bowl), np.full(3, np.mean(box))
    result = minimize(fun, x0, bounds=Bounds(*box), variant=variant, warm_start=pairs)
    assert box[0] <= np.min(fun.xs) and np.max(fun.xs) <= box[1]
    assert result.success and (result.x == np.clip(0.5, *box)).all()


def test_untidy_known_points(bowl, variant):
    line = [(np.full(3, t), bowl(np.full(3, t))) for t in np.linspace(0, 0.4, 9)]
    pairs = [*line, *line, (np.ones(3), np.nan), (np.full(3, 0.41), np.inf)]
    assert minimize(bowl, np.zeros(3), variant=variant, warm_start=pairs).fun < 1e-9


def test_a_known_point_may_be_the_answer(bowl, variant):
    result = minimize(bowl, [0, 0], variant=variant, warm_start=[([0.5, 0.5], 0.0)], maxfev=2)
    assert (result.x.tolist(), result.fun, result.nfev) == ([0.5, 0.5], 0, 2)
