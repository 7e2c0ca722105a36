"""Merged folders must mean the same code by the same name, even where no result shows it."""

from pathlib import Path

import pytest

from trbbench import load_suite, run_experiment
from trbbench.inputs import InputError
from trbbench.report import write_report

CODE = """
def bowl(x, centre):
    return ((x - centre) ** 2).sum()

def solve(problem):
    problem.fun(problem.x0 + {step})
"""
ROW = 'objective = "code.py:bowl", name = "{name}", x0 = [0], params.centre = {centre}'
pytestmark = pytest.mark.usefixtures("undrawn")


def catalogue(folder, name="p", centre=1, step=1, more=""):
    folder.mkdir()
    Path(folder, "code.py").write_text(CODE.format(step=step))
    row = ROW.format(name=name, centre=centre)
    Path(folder, "s.toml").write_text(f"problem = [{{ {row}{more} }}]")
    return folder / "s.toml"


def study(folder, **row):
    solver = {"name": f"{folder}/code.py:solve", "label": "mine"}
    run_experiment(suite=catalogue(folder, **row), solvers=[solver], jobs=1, out=folder / "out")
    return folder / "out"


def test_merging_compares_the_code_of_problems_and_solvers(tmp_path):
    first = study(tmp_path / "a")
    with pytest.raises(InputError, match="code, parameters or data"):
        write_report([first, study(tmp_path / "mirrored", centre=-1)])  # with the same f(x0)
    assert write_report([first, study(tmp_path / "b", name="q")]).summary.runs.tolist() == [2]
    edited = write_report([first, study(tmp_path / "c", name="q", step=2)])
    assert edited.summary.solver.tolist() == ["mine (a/out)", "mine (c/out)"]


def test_a_problems_identity_has_its_bounds_but_not_its_place_or_radius(tmp_path):
    keys = [", upper = 5", ", upper = 5, own_defaults = true, rho_beg = 2", ", upper = 6"]
    first, moved, wider = (
        load_suite(catalogue(tmp_path / str(k), more=more))[0].identity
        for k, more in enumerate(keys)
    )
    assert first == moved != wider


def test_a_study_of_two_set_ups_says_so(tmp_path):
    suites = catalogue(tmp_path / "a"), catalogue(tmp_path / "b", "q", more=", own_defaults = true")
    run_experiment(suite=suites, solvers="lbfgsb", jobs=1, out=tmp_path / "out")
    assert "some a shared one" in dict(write_report(tmp_path / "out").scope)["Settings"]


def test_a_certified_problem_needs_its_minimum(tmp_path):
    with pytest.raises(InputError, match="needs the key 'f_star'"):
        load_suite(catalogue(tmp_path / "a", more=", certified = true"))
