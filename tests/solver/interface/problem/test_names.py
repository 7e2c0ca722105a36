"""Parameters with names: a dict or a Series as the start."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import NonlinearConstraint, rosen

from trbbench import CheckpointError, Optimizer, least_squares, minimize

START = {"rate": 1, "lag": 0}
BOX = [(-9, 9), (-1, 0.5)]


def named(p):
    return rosen([p["rate"], p["lag"]])


@pytest.mark.parametrize(
    "bounds",
    [
        {"lag": (-1, 0.5), "rate": (-9, 9)},
        pd.Series({"lag": (-1, 0.5), "rate": (-9, 9)}),
        pd.DataFrame({"low": [-1, -9], "high": [0.5, 9]}, index=["lag", "rate"]),
        pd.Series(BOX),
        BOX,
    ],
)
def test_bounds_are_matched_by_name(bounds):
    plain = minimize(rosen, [1, 0], bounds=BOX)
    as_dict = minimize(named, START, bounds=bounds)
    assert as_dict.x == dict(zip(START, plain.x, strict=True)) and as_dict.names == [*START]
    np.testing.assert_array_equal(minimize(rosen, pd.Series(START), bounds=bounds).x, plain.x)


def test_a_fit_takes_each_side_by_name():
    for bounds in ({"lag": (None, 0.5)}, (-9, {"lag": 0.5}), (-9, pd.Series({"lag": 0.5}))):
        fit = least_squares(lambda p: [p["rate"] - 2, p["lag"] - 2], START, bounds=bounds)
        assert fit.x == pytest.approx({"rate": 2, "lag": 0.5})
        assert fit.on_bound == {"rate": False, "lag": True}


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"bounds": {"lags": (0, 1)}}, "'lags'.*did you mean 'lag'"),
        ({"bounds": {"lag": (1, 0)}}, "leave lag no value"),
        ({"scale": {"Rate": 1, "lag": 1}}, "did you mean 'rate'"),
        ({"starts": [{"rate": 2}]}, "lacks the parameter 'lag'"),
        ({"warm_start": [({"rat": 2, "lag": 0}, 1.0)]}, "did you mean 'rate'"),
        ({"x0": {"rate": np.nan}}, "rate is not"),
        ({"x0": {"rate": [1, 2]}}, "'rate' in x0 must be one real number"),
        ({"x0": {0: 1.0}}, "names"),
        ({"x0": [1, 0], "bounds": {"lag": (0, 1)}}, "x0 has none"),
    ],
)
def test_a_wrong_name_is_refused(given, message):
    with pytest.raises((ValueError, TypeError), match=message):
        minimize(named, **{"x0": START} | given)


def test_ask_and_tell_with_dicts_through_a_checkpoint(tmp_path):
    path = tmp_path / "run.ckpt"
    Optimizer(START, maxfev=12).save(path)
    while not (optimizer := Optimizer.load(path)).done:
        for p in optimizer.ask_batch():
            optimizer.tell(dict(reversed(p.items())), named(p))
        optimizer.save(path)
    assert optimizer.result().x == minimize(named, START, maxfev=12).x
    with pytest.raises(CheckpointError, match="names"):
        minimize(named, {"lag": 1, "rate": 0}, checkpoint=path)


def test_a_warm_start_is_matched_by_name():
    earlier = minimize(named, START, maxfev=9)
    assert minimize(named, {"lag": 9, "rate": 7}, warm_start=earlier, maxfev=1).fun <= earlier.fun
    assert Optimizer({"lag": 9, "rate": 7}, warm_start=earlier).result().x == earlier.x


def test_constraints_callbacks_and_progress_get_names(capsys):
    seen, below = [], NonlinearConstraint(lambda p: p["lag"], -np.inf, 9)
    result = minimize(named, START, constraints=below, callback=seen.append, disp=True, maxfev=5)
    lines = capsys.readouterr().out.splitlines()
    assert seen[-1] == result.x and lines[0].split()[-3:] == ["violation", "rate", "lag"]
    assert [*map(float, lines[5].split()[-2:])] == pytest.approx([*result.x.values()], rel=1e-5)
    assert "lag = " in lines[-1] and "rate: " in repr(result)
