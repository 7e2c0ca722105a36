"""Values that are rounded, rough or random."""

import zlib

import numpy as np
import pytest
from scipy.optimize import Bounds, rosen

from trbbench import Optimizer, minimize
from trbbench.solver import Exit

pytestmark = pytest.mark.filterwarnings("error")


def cosines(x):
    return float(np.sum(1 - np.cos(x - 1)))


def with_noise(fun, level, seed=0):
    rng = np.random.default_rng(seed)
    return lambda x: fun(x) + level * rng.normal()


@pytest.mark.parametrize("n", [2, 6, 30])
def test_an_exact_objective_has_no_noise_and_no_point_twice(bowl, n):
    result = minimize(lambda x: 1 + bowl(x), np.zeros(n))
    assert result.noise == 0 and len(np.unique(result.x_history, axis=0)) == result.nfev


@pytest.mark.parametrize("n", [2, 6, 30])
@pytest.mark.parametrize(
    ("blur", "level"),
    [
        (lambda x, f: float(f"{f:.6g}"), 1e-5 / 12**0.5),
        (lambda x, f: round(f, 3), 1e-3 / 12**0.5),
        (lambda x, f: float(np.float32(f)), 2.0**-22 / 12**0.5),
        (lambda x, f: f + 1e-5 * (zlib.crc32(x) / 2**31 - 1), 1e-5 / 3**0.5),
    ],
    ids=["digits", "decimals", "single", "rough"],
)
def test_repeatable_errors_are_measured_and_leave_the_best_pair(bowl, blur, level, n):
    result = minimize(lambda x: blur(x, 3 + bowl(x)), np.zeros(n))
    assert result.success and bowl(result.x) < 10 * level
    assert result.fun == result.fun_history.min() and level / 5 < result.noise < 5 * level


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("given", [None, 0.05])
def test_random_noise_is_averaged_out(seed, given):
    result = minimize(with_noise(cosines, 0.05, seed), np.zeros(6), maxfev=1200, noise=given)
    assert result.success and result.nfev == 1200 and "noise" in result.message
    assert cosines(result.x) < 0.005 and result.noise == pytest.approx(0.05, rel=0.5)
    assert abs(result.fun - cosines(result.x)) < 0.03 < result.fun - result.fun_history.min()
    assert (result.x_history == result.x).all(axis=1).any()


def test_random_noise_with_many_variables_and_bounds():
    least = 16 * (1 - np.cos(0.5))
    bounds = Bounds(-2, np.resize([0.5, 3], 32))
    result = minimize(with_noise(cosines, 0.01), np.zeros(32), bounds=bounds, maxfev=6400)
    assert cosines(result.x) - least < 0.01


def test_no_success_while_the_gain_left_is_above_the_noise():
    result = minimize(with_noise(rosen, 1e-3), np.zeros(8), maxfev=300)
    assert rosen(result.x) > 5e-3 and result.status is Exit.BUDGET


def test_a_lucky_draw_does_not_reach_the_target():
    result = minimize(with_noise(cosines, 0.05), np.zeros(3), f_target=-0.11)
    assert result.fun_history.min() < -0.11 and result.status is not Exit.TARGET


def test_relative_noise_is_followed_down():
    rng = np.random.default_rng(0)
    result = minimize(lambda x: rosen(x) * (1 + 1e-3 * rng.normal()), [-1.2, 1])
    assert rosen(result.x) < 1e-9 and result.noise < 1e-9


def test_batches_in_any_order_and_checkpoints(tmp_path):
    fun, rng, path = with_noise(cosines, 0.05), np.random.default_rng(1), tmp_path / "run.ckpt"
    optimizer, repeats = Optimizer(np.zeros(3), maxfev=300), 0
    while not optimizer.done:
        batch = optimizer.ask_batch()
        repeats += len(batch) - len(np.unique(batch, axis=0))
        for x in rng.permutation(batch):
            optimizer.tell(x, fun(x))
        optimizer.save(path)
    result, loaded = optimizer.result(), Optimizer.load(path).result()
    assert repeats > 0 and cosines(result.x) < 0.01
    assert (loaded.x.tolist(), loaded.fun, loaded.noise) == (
        result.x.tolist(),
        result.fun,
        result.noise,
    )
    more = minimize(fun, np.zeros(3), maxfev=600, checkpoint=path)
    np.testing.assert_array_equal(more.fun_history[:200], result.fun_history[:200])
    assert more.nfev == 600


def test_a_warm_start_that_lost_digits_is_not_random_noise(bowl):
    earlier = minimize(lambda x: np.pi + bowl(x), np.zeros(3))
    pairs = [(x, f - 1e-7) for x, f in zip(earlier.x_history, earlier.fun_history, strict=True)]
    result = minimize(lambda x: np.pi + bowl(x), np.ones(3), warm_start=pairs[::2])
    assert result.nfev < 500 and bowl(result.x) < 1e-6


def test_random_counts_that_tie_are_still_averaged():
    rng, seen = np.random.default_rng(0), {}

    def fun(x):
        """The first repeat of a point gives the same count."""
        if x.tobytes() in seen and seen.setdefault("tied", len(seen)) == len(seen) - 1:
            seen["done"] = 0
            return seen[x.tobytes()]
        seen[x.tobytes()] = round(cosines(x) + 0.05 * rng.normal(), 3)
        return seen[x.tobytes()]

    result = minimize(fun, np.zeros(3), maxfev=600)
    assert "done" in seen and result.nfev == 600 and cosines(result.x) < 0.005
