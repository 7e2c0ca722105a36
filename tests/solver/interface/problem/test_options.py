"""The ways to give an option."""

import numpy as np
import pytest
from scipy.optimize import rosen

from trbbench import Optimizer, minimize
from trbbench.solver import check_options

X0 = [-1.1, 1 / 3, 0.0, 2e-4 / 7]


def test_options_as_a_dict(capsys):
    options = {"maxfev": 20, "variant": "ball", "tol": 1e-3, "maxiter": np.inf}
    expected = minimize(rosen, X0, **options).x_history
    result = minimize(rosen, X0, tol=0.05, options=options | {"disp": True})
    np.testing.assert_array_equal(result.x_history, expected)
    assert "20 evaluations" in capsys.readouterr().out
    np.testing.assert_array_equal(Optimizer(X0, options=options).ask_batch(), expected[:9])
    for wrong, named in [({"maxfev": 9}, "twice"), ({"maxfun": 9}, "maxfev"), (3, "dict")]:
        with pytest.raises(TypeError, match=named):
            minimize(rosen, X0, maxfev=5, options=wrong)


def test_rho_end_is_known_to_be_given_and_beats_tol():
    assert check_options().rho_end is None
    assert check_options(tol=1e-2).rho_end == 1e-2
    assert check_options(tol=1e-2, rho_end=1e-6).rho_end == 1e-6
