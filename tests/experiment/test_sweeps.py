"""One experiment at several levels."""

import numpy as np
import pytest

from trbbench.experiment.definition import load_experiment
from trbbench.inputs import InputError
from trbbench.runner.store import read_study


def test_each_value_of_an_option_is_a_solver_and_meets_the_others(lab):
    runs = lab.run(
        [{"name": "mine.py:walk", "label": "w", "sweep": {"steps": [2, 5]}}, "mine.py:walk"]
    )
    assert runs[["solver", "nfev"]].values.tolist() == [
        ["w[steps=2]", 2],
        ["w[steps=5]", 5],
        ["mine.py:walk", 3],
    ]
    assert read_study(lab.out).settings["sweep"] == {
        "steps=2": ["w[steps=2]", "mine.py:walk"],
        "steps=5": ["w[steps=5]", "mine.py:walk"],
    }


def test_each_level_of_noise_has_its_own_problems_and_the_same_draws(lab):
    variants = [{"kind": "noise", "absolute": [0.01, 1]}, {"kind": "permutation"}]
    pairs = load_experiment(suite="bowls.toml", solvers="lbfgsb", variant=variants).pairs
    low, high = (np.array([problem.fun([1, 1]) for _ in range(9)]) for problem, _ in pairs)
    np.testing.assert_allclose(100 * low, high)
    assert lab.run("mine.py:walk", variants=variants).problem.tolist() == [
        "bowls/bowl-2@noise_absolute=0.01",
        "bowls/bowl-2@noise_absolute=1",
    ]
    assert read_study(lab.out).problems.level.tolist() == [
        "noise absolute=0.01",
        "noise absolute=1",
    ]


@pytest.mark.parametrize(
    ("sweep", "variant", "message"),
    [
        ({"npt": 5}, {}, "needs a list"),
        ({"npt": [5, 5]}, {}, "a value twice"),
        ({"ntp": [5]}, {}, "did you mean 'npt'"),
        ({"npt": [*range(4, 99)], "rho_beg": [1, 2]}, {}, "limit of 100 levels"),
        ({}, {"absolute": []}, "needs a list"),
        ({}, {"absolute": [1, -1]}, "must be from 0"),
        ({}, {"kind": ["noise"]}, "'kind' must be text"),
    ],
)
def test_a_bad_sweep_is_named(lab, sweep, variant, message):
    with pytest.raises(InputError, match=message):
        lab.run(
            {"name": "bobyqa", "sweep": sweep},
            variants=[{"kind": "noise", "absolute": 1} | variant],
        )
