"""The options `batch` and `starts`, as far as they lie in the interface."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy.optimize import rosen

from trbbench import CheckpointError, Optimizer, minimize

X0 = [-1.0, 0.5, 0.0, 0.2, 0.3]


@pytest.mark.parametrize("option", [{"batch": 4}, {"starts": 3}, {"starts": "auto"}])
@pytest.mark.parametrize("variant", ["paper", "ball"])
def test_the_published_method_refuses_them(variant, option):
    with pytest.raises(ValueError, match=f"{next(iter(option))}.*default"):
        minimize(rosen, X0, variant=variant, **option)


@pytest.mark.parametrize("starts", [0, 2.5, "many", [], [[1, 2]], [[np.nan] * 5], True])
def test_bad_starts_are_named(starts):
    with pytest.raises((ValueError, TypeError), match="starts"):
        Optimizer(X0, starts=starts)


def test_a_round_has_up_to_k_points_and_is_one_iteration():
    optimizer, rng, rounds = Optimizer(X0, batch=4, maxiter=9), np.random.default_rng(0), 0
    while not optimizer.done:
        points, rounds = optimizer.ask_batch(), rounds + 1
        assert 1 <= len(points) <= 4
        for x in rng.permutation(points):
            optimizer.tell(x, rosen(x))
    assert optimizer.result().nit == rounds == 9
    with ThreadPoolExecutor(2) as pool:
        for workers in (None, pool):
            result = minimize(rosen, X0, batch=4, maxiter=9, workers=workers)
            np.testing.assert_array_equal(result.x_history, optimizer.result().x_history)


@pytest.mark.parametrize("starts", [2, "auto", [[0.0] * 5, [9.0] * 5]])
def test_a_checkpoint_keeps_both(tmp_path, starts):
    path, options = tmp_path / "run.ckpt", {"batch": 3, "starts": starts}
    minimize(rosen, X0, maxfev=20, checkpoint=path, **options)
    assert Optimizer.load(path).result().nfev == 20
    with pytest.raises(CheckpointError, match="batch"):
        minimize(rosen, X0, checkpoint=path, starts=starts)
    resumed = minimize(rosen, X0, maxfev=40, checkpoint=path, **options)
    whole = minimize(rosen, X0, maxfev=40, **options)
    np.testing.assert_array_equal(resumed.x_history, whole.x_history)


@pytest.mark.parametrize("bounds", [None, [(-3, 3)], [(0, None)]])
def test_the_message_says_how_far_the_search_went(bounds):
    result = minimize(lambda x: (x[0] - 1) ** 2, [2.0], bounds=bounds, starts=2)
    assert ("around x0" in result.message) == (bounds != [(-3, 3)])
    assert "global" not in result.message
    assert [(found.x, found.fun) for found in result.minima] == [(result.x, result.fun)]
