"""Points that are told with fewer digits than they were asked with."""

import io

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import rosen

from trbbench import Optimizer, minimize
from trbbench.solver.interface.calls.rounded_points import identify

X0 = [-1.1, 1 / 3, 0.0, 2e-4 / 7]


@pytest.mark.parametrize("digits", [None, "%.15g", "%.14f"])
def test_points_may_pass_through_a_csv_file(variant, digits):
    optimizer = Optimizer(X0, variant=variant, maxfev=60)
    while not optimizer.done:
        batch = optimizer.ask_batch()
        text = pd.DataFrame(batch).to_csv(index=False, float_format=digits)
        for x, row in zip(batch[::-1], pd.read_csv(io.StringIO(text)).values[::-1], strict=True):
            optimizer.tell(row, rosen(x))
    result, expected = optimizer.result(), minimize(rosen, X0, variant=variant, maxfev=60)
    np.testing.assert_array_equal(result.x_history, expected.x_history)
    np.testing.assert_array_equal(result.fun_history, expected.fun_history)


def test_a_rounded_point_is_identified_only_if_that_is_clear():
    def written(x, digits):
        return np.array([float(f"{entry:.{digits}g}") for entry in x])

    x = np.array([5e3, 4e-9]) / 7
    near, far = x * [1, 1 + 1e-8], x * [1, 1.1]
    assert identify(written(near, 12), [x, near, near.copy()], [near.copy()]) is near
    assert identify(written(x, 5), [far, x], []) is x
    assert identify(x.astype(np.float32).astype(float), [far, x], []) is x
    for digits, waiting, told in [(7, [x, near], []), (7, [near], [x]), (2, [x], [])]:
        with pytest.raises(ValueError, match="too few digits"):
            identify(written(x, digits), waiting, told)
    for other in (x * (1 + 1e-6), x * (1 + 1e-8), x * np.nan):
        with pytest.raises(ValueError, match="not a point that awaits"):
            identify(other, [x], [])
