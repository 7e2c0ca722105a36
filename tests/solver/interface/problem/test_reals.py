"""A marker for a missing value is never read as a number."""

import numpy as np
import pandas as pd
import pytest

from trbbench import Optimizer, least_squares, minimize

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


class Tensor:
    """Like torch's: NumPy may not read it while it tracks gradients, or if it is bfloat16."""

    def __init__(self, data, tracked=True, bfloat16=False):
        self.data, self.tracked, self.bfloat16 = np.array(data), tracked, bfloat16

    def __array__(self, dtype=None, copy=None):
        if self.tracked or self.bfloat16:
            raise RuntimeError("requires grad") if self.tracked else TypeError("BFloat16")
        return self.data

    def detach(self):
        return Tensor(self.data, False, self.bfloat16)

    def tolist(self):
        return self.data.tolist()


@pytest.mark.parametrize("bfloat16", [False, True])
def test_tensors_are_read_as_numbers(bfloat16):
    def run(call, fun, wrap):
        options = {"rho_beg": wrap(0.5), "f_target": wrap(1e-3), "maxfev": wrap(30)}
        return call(lambda x: wrap(fun(x)), wrap([3.0, 2.0]), **options).x_history

    for call, fun in [(minimize, lambda x: x @ x), (least_squares, lambda x: x - 1)]:
        wrapped = run(call, fun, lambda data: Tensor(data, bfloat16=bfloat16))
        np.testing.assert_array_equal(wrapped, run(call, fun, lambda data: data))
