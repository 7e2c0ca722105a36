"""Curvature that jumps costs no more than it costs SLSQP with differences, or little more."""

import cliff
import numpy as np
import pytest
from traps import penalty

from trbbench import minimize


@pytest.mark.parametrize("kind", cliff.KINDS)
def test_each_kind_of_cliff(kind):
    small = [p for p in cliff.problems(0) if p.name == kind and p.n <= 10]
    assert np.exp(np.concatenate([cliff.logs(p) for p in small]).mean()) < 2.5


def test_a_penalty_is_solved_well_within_the_budget():
    result = minimize(penalty, np.zeros(10))
    assert result.success and result.nfev < 2500
    assert result.fun == pytest.approx(4 - 1 / 20001, abs=1e-7)


def test_a_valley_that_is_steeper_on_one_side():
    v, weights = np.arange(1.0, 7), np.logspace(0, 6, 6)

    def fun(x):
        z = (x - 1) - 2 * v * (v @ (x - 1)) / (v @ v)
        return weights @ (z**2 * (1 + (z > 0)))

    assert minimize(fun, np.zeros(6), f_target=1e-9 * fun(np.zeros(6))).nfev < 180
