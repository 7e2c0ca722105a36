"""The suites of real fits and of BBOB, against the values that their makers give."""

import numpy as np
import pytest

from trbbench.inputs import InputError
from trbbench.objectives.nist import datasets
from trbbench.registry import load_suite, repeat

NIST = load_suite("nist")


def test_each_fit_has_its_certified_value_at_its_certified_parameters():
    assert len(NIST) == 54 and all(problem.certified for problem in NIST)
    for problem in NIST:
        certified = datasets()[problem.fun.params["dataset"]]["certified"]
        # NIST gives 11 digits, which leave Lanczos1 at 4e-21 instead of 1e-25.
        assert problem.fun(certified) == pytest.approx(problem.f_star, rel=1e-9, abs=1e-20)
        assert problem.f_star < problem.fun(problem.x0) < np.inf
        assert (problem.maxfev, problem.own_defaults) == (max(1000, 500 * problem.n), True)
        np.testing.assert_allclose(repeat(problem, 1).x0, problem.x0, rtol=1e-13)
    starts = [p.x0.tolist() for p in NIST if p.name.startswith("misra1a")]
    assert starts == [[500, 0.0001], [250, 0.0005]]


@pytest.mark.filterwarnings("error")
def test_a_fit_overflows_quietly():
    values = [p.fun(np.full(p.n, size)) for p in NIST for size in (0, -1e300, 1e300)]
    assert np.isnan(values).any() and np.isinf(values).any()


def test_bbob_is_cocos_own_suite():
    cocoex = pytest.importorskip("cocoex")
    ours = {(int(p.name[1:3]), p.n): p for p in load_suite("bbob")}
    assert len(ours) == 72
    for theirs in cocoex.Suite("bbob", "instances: 1", "dimensions: 2,5,10"):
        problem = ours[theirs.id_function, theirs.dimension]
        x = np.linspace(-1, 2, problem.n)
        assert problem.fun(x) == theirs(x) > problem.f_star
    assert ours[1, 2].fun([0.2528, -1.1568]) == ours[1, 2].f_star == 79.48


@pytest.mark.parametrize("params", ["n = 1", "n = 2.5", "n = 100", "instance = 0", "size = 3"])
def test_bbob_refuses_what_would_end_the_process(tmp_path, params):
    pytest.importorskip("cocoex")
    text = f'[[problem]]\nprovider = "bbob"\nobjective = "f24"\nparams = {{ {params} }}'
    (tmp_path / "a.toml").write_text(text)
    with pytest.raises(InputError, match=r"whole number|unknown parameter"):
        load_suite(tmp_path / "a.toml")


def test_bbob_coco_has_cocos_instances_and_their_minima_lie_in_its_box():
    cocoex = pytest.importorskip("cocoex")
    ours = {(int(p.name[1:3]), int(p.name[-1]), p.n): p for p in load_suite("bbob-coco")}
    assert len(ours) == 360
    for theirs in cocoex.Suite("bbob", "instances: 1-5", "dimensions: 2,5,10"):
        function, instance, n = key = theirs.id_function, theirs.id_instance, theirs.dimension
        problem, x = ours[key], np.linspace(-1, 2, n)
        assert problem.fun(x) == theirs(x)
        assert (problem.lower == theirs.lower_bounds).all() and (problem.upper == 5).all()
        assert not problem.x0.any() and problem.rho_beg == 2
        best = cocoex.BareProblem("bbob", function, n, instance).best_parameter()
        assert problem.fun(np.clip(best, -5, 5)) == pytest.approx(problem.f_star, abs=1e-9)
