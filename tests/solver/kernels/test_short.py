"""The compiled forms of short vectors' arithmetic, against NumPy's."""

import numpy as np
import pytest

from trbbench.solver.kernels.short import form, largest, median
from trbbench.solver.plus.model.evening import evening


@pytest.mark.parametrize("n", [1, 2, 5, 8])
def test_they_take_any_layout_and_agree_with_numpy(n):
    matrix = np.random.default_rng(n).normal(size=(2 * n, 2 * n))[::2, ::-2]
    matrix.flags.writeable = False
    for v in (matrix[0], matrix[:, 0], matrix.diagonal().copy()):
        assert largest(v) == abs(v).max() and median(v) == np.median(v)
        assert form(matrix, v) == pytest.approx(v @ matrix @ v, rel=1e-12)


def test_the_largest_of_anything_and_nan_is_nan():
    assert all(np.isnan(largest(np.roll([np.nan, np.inf, 1.0], k))) for k in range(3))


def test_an_array_of_other_numbers_is_refused_and_not_misread():
    with pytest.raises(TypeError):
        largest(np.arange(3))


@pytest.mark.parametrize("usual", [[2.0, 2.0], [1.0, 2.0, 2.0, 3.0], [2.0, 2.0, 2.0]])
def test_only_a_curvature_far_from_the_median_changes_its_unit(usual):
    """The last is 1e6 times the median, and is brought to within 100 times."""
    hessian, ones = np.diag([*usual, 2e6]), np.ones(len(usual) + 1)
    np.testing.assert_allclose(evening(hessian, ones, ones, 1e3), [*ones[1:], 0.01])
    assert evening(np.diag(usual), ones[1:], ones[1:], 1e3).size == 0
