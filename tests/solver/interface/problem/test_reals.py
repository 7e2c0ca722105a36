"""A marker for a missing value is never read as a number."""

import numpy as np
import pandas as pd
import pytest

from trbbench import Optimizer, minimize

X0 = [-1.1, 1 / 3, 0.0, 2e-4 / 7]
HIDDEN_ZERO = np.ma.array([0.0], mask=True)


def test_a_masked_value_does_not_win(variant):
    def fun(x):
        return np.ma.sum(np.ma.log(50 * x[:1]) ** 2) + 1 + (x[1] - 1) ** 2

    result = minimize(fun, [0.05, 0], variant=variant)
    assert result.fun == pytest.approx(1, abs=1e-5)
    assert np.isnan(result.fun_history[result.x_history[:, 0] <= 0]).all()


@pytest.mark.parametrize(
    "missing",
    [
        *(np.ma.masked, HIDDEN_ZERO, [HIDDEN_ZERO], np.ma.array(0, mask=True)),
        *(pd.NA, pd.NaT, pd.Series([pd.NA]), pd.array([None], "Int64"), np.timedelta64("NaT")),
    ],
)
def test_a_marker_for_missing_is_a_failure(missing):
    assert np.isnan(minimize(lambda x: missing, X0, maxfev=2).fun_history).all()
    optimizer = Optimizer(X0, warm_start=[([9, 9, 9, 9], missing)])
    optimizer.tell(optimizer.ask(), missing)
    assert np.isnan(optimizer.result().fun)


def test_only_what_is_masked_is_missing():
    assert minimize(lambda x: np.ma.array([3]), np.ma.array(X0), maxfev=1).fun == 3
    with pytest.raises(ValueError, match=r"x0\[1\]"):
        Optimizer(np.ma.array([1, 2], mask=[0, 1]))
