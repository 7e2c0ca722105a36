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


@pytest.mark.parametrize(("bounds", "least"), [(None, 0.0), ([(0.1, 0.8)], 0.04)])
def test_a_caller_may_work_in_single_precision(variant, bounds, least, tmp_path):
    optimizer, told = Optimizer([0.3, 0.7], bounds, variant=variant), []
    while not optimizer.done:
        told.append((x := optimizer.ask().astype("f4")).tolist())
        optimizer.tell(x, rosen(x.astype(float)))
        if len(told) == 20:
            optimizer.save(tmp_path / "run.ckpt")
            assert (Optimizer.load(tmp_path / "run.ckpt").ask() == optimizer.ask()).all()
    result = optimizer.result()
    assert result.success and result.fun == rosen(result.x) == pytest.approx(least, abs=1e-6)
    assert result.x_history.tolist() == told and (bounds is None or result.x.max() <= 0.8)
    assert len(told) - len({*map(tuple, told)}) <= 2  # a test for random noise repeats a point


def test_single_precision_hides_no_random_noise():
    optimizer, rng = Optimizer([0.3, 0.7], maxfev=150), np.random.default_rng(0)
    while not optimizer.done:
        x = optimizer.ask().astype("f4")
        optimizer.tell(x, np.sum((x.astype(float) - 1) ** 2) + rng.normal(0, 1e-3))
    assert optimizer.result().noise == pytest.approx(1e-3, rel=0.6)
