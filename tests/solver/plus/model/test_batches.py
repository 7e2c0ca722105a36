"""`batch=k` saves rounds, in every stage."""

import numpy as np
import pytest
from scipy.optimize import rosen
from traps import TRAPS

from trbbench import Optimizer, minimize

pytestmark = pytest.mark.filterwarnings("error")


def rounds(fun, x0, **options):
    optimizer, count = Optimizer(x0, **options), 0
    while not optimizer.done:
        count += 1
        for x in optimizer.ask_batch()[: options["batch"]]:
            optimizer.tell(x, fun(x))
    return count, optimizer.result()


def test_eight_workers_need_under_a_third_of_the_rounds(bowl):
    shares = []
    for fun, n in ((rosen, 4), (rosen, 10), (bowl, 40)):
        (serial, _), (parallel, result) = (rounds(fun, np.zeros(n), batch=k) for k in (1, 8))
        assert result.success and result.fun < 1e-9
        shares.append(parallel / serial)
    assert max(shares) < 1 / 2 and np.mean(shares) < 1 / 3


def test_noise_keeps_the_workers_busy():
    rng = np.random.default_rng(0)
    count, result = rounds(lambda x: x @ x + 0.01 * rng.normal(), np.ones(3), batch=8, maxfev=800)
    assert result.x @ result.x < 1e-3 and count < 800 / 5


@pytest.mark.parametrize("batch", [2, 8, 100])
@pytest.mark.parametrize("name", ["saddle", "plateau", "maximum", "oblique edge", "walls"])
def test_traps(name, batch):
    fun, x0, least = TRAPS[name]
    result = minimize(fun, x0, batch=batch, maxfev=20_000)
    assert result.success and result.fun == pytest.approx(least, abs=1e-5)
