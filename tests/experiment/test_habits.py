"""Budgets in n, sizes, a solver's options in its name, restarts, and data in two places."""

from pathlib import Path

import numpy as np
import pytest

from trbbench.cli.report_choices import report_choices
from trbbench.experiment.definition import load_experiment
from trbbench.experiment.keys import listed
from trbbench.experiment.lookup import find_solvers
from trbbench.inputs import InputError
from trbbench.runner.store import read_study


def chosen(**given):
    return load_experiment(**{"suite": "table2", "solvers": "nelder-mead"} | given)


@pytest.mark.parametrize(
    ("rule", "budget"),
    [("100n", 1200), (" 100 * N", 1200), ("200(n + 1)", 2600), ("2n+1", 25), ("n", 12), ("7", 7)],
)
def test_a_budget_for_each_variable(rule, budget):
    pairs = chosen(maxfev=rule, min_n=12).pairs
    assert [(p.n, p.maxfev) for p, _ in pairs] == [(12, budget)] * 3


@pytest.mark.parametrize(
    ("given", "message"),
    [
        *(({"maxfev": rule}, f"maxfev.*{rule}") for rule in ("0n", "100m", "-5", "1.5n", "1 0")),
        ({"min_n": 13}, "--min-n 13 leaves no problem"),
        ({"min_n": 5, "max_n": 4}, "--min-n 5 leaves no problem"),
        ({"feasibility": -1.0}, "feasibility.*-1"),
        ({"tau": "1e-3,2"}, "--tau: '2'"),
        ({"baseline": "nelder"}, "--baseline.*did you mean 'nelder-mead'"),
        ({"baseline": "dfols", "solvers": "dfols"}, "needs residuals"),
        ({"solvers": "nelder-mead[rho_bge=1]"}, "did you mean 'rho_beg'"),
        ({"solvers": "nelder-mead[rho_beg=big]"}, "'rho_beg' must be a number, not 'big'"),
        ({"solvers": "nelder-mead[adaptive]"}, "cannot read the options"),
        ({"solvers": "nelder-mead[rho_beg=1 rho_beg=2]"}, "give each once"),
    ],
)
def test_a_bad_value_is_named(given, message):
    with pytest.raises(InputError, match=message):
        report_choices(chosen(**given))


def test_options_in_a_name(lab):
    lab.solvers(name="v[1]/mine.py")
    text = "Nelder-Mead[rho_beg = .5, adaptive=True]+restarts,v[1]/mine.py:walk[steps=2],lbfgsb"
    found = find_solvers(listed(text), Path())
    assert [(s.label, s.options, s.restarts) for s in found] == [
        (
            "nelder-mead[rho_beg=.5 adaptive=True]+restarts",
            {"rho_beg": 0.5, "adaptive": True},
            True,
        ),
        ("v[1]/mine.py:walk[steps=2]", {"steps": 2}, False),
        ("lbfgsb", {}, False),
    ]


def test_restarts_spend_the_budget_and_find_the_lower_valley(lab):
    lab.catalogue(sizes=[1], maxfev='"400n"', more="lower = -1\nupper = 9")
    lab.write("objectives.py", "def bowl(x): return min((x[0] - 1) ** 2, (x[0] - 7) ** 2 - 1)")
    idle = {"name": lambda problem: None, "restarts": True}
    runs = lab.run(["nelder-mead", "nelder-mead+restarts", "cmaes-ipop", idle])
    assert runs.f_at_x[:2].tolist() == pytest.approx([0, -1])
    assert runs.nfev[1:].tolist() == [400, 400 * (runs.status[2] != "skipped"), 0]
    assert runs.status[1] == "budget" and "starts" in runs.message[1] and not runs.outside.any()
    once, again = (read_study(lab.out).history("bowls/bowl-1", s) for s in runs.solver[:2])
    np.testing.assert_array_equal(again[: len(once)], once)


def test_a_data_file_in_two_places_is_named(lab, capsys):
    row = '[[problem]]\nobjective = "../objectives.py:bowl"\nx0 = [0]\ndepends = ["c.txt"]'
    lab.write("sub/mine.toml", row)
    lab.write("sub/c.txt", "1")
    lab.run("mine.py:walk", suite="sub/mine.toml", quiet=False)
    assert "c.txt" not in capsys.readouterr().out
    other = lab.write("c.txt", "2")
    lab.run("mine.py:walk", suite="sub/mine.toml", quiet=False)
    assert str(other) in "".join(capsys.readouterr().out.split())
