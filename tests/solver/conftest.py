import numpy as np
import pytest


@pytest.fixture(params=["plus", "paper", "ball"])
def variant(request):
    return request.param


class Spy:
    """An objective that keeps its own record of the calls."""

    def __init__(self, fun):
        self.fun, self.xs, self.fs = fun, [], []

    def __call__(self, x, *args):
        self.xs.append(np.array(x))
        self.fs.append(self.fun(x, *args))
        return self.fs[-1]


@pytest.fixture
def spy():
    return Spy


@pytest.fixture
def bowl():
    """Smooth, convex, not quadratic and not separable; 0 at x = 0.5."""

    def bowl(x):
        y = np.asarray(x) - 0.5
        return float(np.arange(1, y.size + 1) @ y**2 + 0.3 * y.sum() ** 2 + 0.1 * (y**4).sum())

    return bowl
