"""The built-in solvers, against their libraries called directly and against recorded runs."""

import json
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import Bounds, minimize

from trbbench import load_suite
from trbbench.adapters.builtin import BUILTIN, installed_version
from trbbench.experiment import solvers
from trbbench.runner.store import read_study

INSTALLED = [name for name, a in BUILTIN.items() if not a.package or installed_version(a.package)]
GLOBAL = ("dual-annealing", "cmaes-ipop")  # they spend their budget
CROSSING = ("cobyla", "lincoa")  # to them a bound is a constraint like any other
needs_pdfo = pytest.mark.skipif("bobyqa" not in INSTALLED, reason="PDFO is not installed")


def plain_pdfo(problem, method, maxfev, scale=1.0):
    import pdfo

    options = {"radius_init": problem.rho_beg, "maxfev": maxfev, "classical": True}
    # PDFO inspects its whole stack dozens of times, which takes seconds below pytest's frames.
    with warnings.catch_warnings(), ThreadPoolExecutor(1) as thread:
        warnings.simplefilter("ignore")
        call = thread.submit(
            pdfo.pdfo,
            lambda x: scale * problem.fun(x),
            problem.x0,
            method=method,
            bounds=Bounds(problem.lower, problem.upper) if problem.bounded else None,
            options=options,
        )
    return call.result().fun_history / scale


def test_every_solver_starts_at_x0_keeps_to_the_bounds_and_to_the_budget(lab):
    lab.write(
        "bowls.toml",
        """
        problem = [
            { name = "free" },
            { name = "boxed", lower = [0, -inf, -1], upper = [2, 0.5, inf] },
            { name = "fixed", lower = [0, -1, -1], upper = [0, 2, 2] },
            { name = "line", n = 1 },
            { name = "segment", n = 1, lower = 0, upper = 2 },
            { name = "brief", maxfev = 2 },
            { name = "brief_box", maxfev = 2, lower = -1, upper = 2 },
        ]
        [defaults]
        objective = "objectives.py:bowl"
        residuals = "objectives.py:gaps"
        n = 3
        x0 = 0
        rho_beg = 0.25
        maxfev = 900
        """,
    )
    lab.write("objectives.py", "def bowl(x): return (x - 1) @ (x - 1)\ndef gaps(x): return x - 1")
    least = {"free": 0, "boxed": 0.25, "fixed": 1, "line": 0, "segment": 0}
    runs, study = lab.run(INSTALLED), read_study(lab.out)
    for run in runs.itertuples():
        name = run.problem.removeprefix("bowls/").partition("-")[0]
        if name in ("boxed", "fixed", "segment", "brief_box") and run.solver in (
            "newuoa",
            "uobyqa",
            "nlopt-newuoa",
        ):
            assert run.status == "skipped" and "no bounds" in run.message
        elif name == "line" and run.solver in ("uobyqa", "nlopt-newuoa"):
            assert run.status == "skipped" and "only n from 2" in run.message
        elif name in ("free", "boxed", "line", "brief") and run.solver == "dual-annealing":
            assert run.status == "skipped" and "finite bounds" in run.message
        elif name.startswith("brief"):
            assert (run.status, run.nfev) == ("budget", 2), run
        else:
            ends = ["budget"] if run.solver in GLOBAL else ["converged", "stalled"]
            ends += ["budget"] * (run.solver == "trb-plus-starts")
            assert run.status in ends and (run.outside == 0 or run.solver in CROSSING), run
            assert run.f == pytest.approx(least[name], abs=1e-8), run
            assert run.f_at_x == pytest.approx(least[name], abs=1e-8), run
            assert study.history(run.problem, run.solver, 0)[0] == pytest.approx(run.n), run


def test_an_objective_that_raises_is_an_error_under_every_solver(lab):
    lab.write("objectives.py", "def bowl(x):\n if x.any(): raise TypeError('boom')\n return 1.0")
    able = [s for s in INSTALLED if not (BUILTIN[s].needs_box or BUILTIN[s].needs_residuals)]
    for run in lab.run(able).itertuples():
        assert (run.status, run.nfev, run.f) == ("error", 2, 1.0), run
        assert "boom" in run.traceback and run.message == "TypeError: boom", run


@needs_pdfo
@pytest.mark.parametrize(("suite", "method"), [("table2", "newuoa"), ("table4", "bobyqa")])
def test_the_baselines_are_pdfo_value_for_value_and_agree_with_the_record(lab, suite, method):
    runs, study = lab.run(method, suite=suite, max_n=5), read_study(lab.out)
    for problem in load_suite(suite):
        if problem.n <= 5:
            expected = plain_pdfo(problem, method, problem.maxfev)
            np.testing.assert_array_equal(study.history(problem.id, method, 0), expected)
    assert not runs.message.str.contains("classical").any()
    records = json.loads((Path(__file__).parent.parent / "data" / "reference.json").read_text())
    recorded = {record["id"]: record["powell_nfev"] for record in records}
    assert 0.9 < np.exp(np.log(runs.nfev / runs.problem.map(recorded)).mean()) < 1.1


@needs_pdfo
def test_values_above_pdfos_cap_reach_bobyqa(lab):
    (problem,) = (p for p in load_suite("table5") if p.id == "table5/chebyquad-80")
    lab.run("bobyqa", suite=problem, maxfev=200)
    history = read_study(lab.out).history(problem.id, "bobyqa", 0)
    assert history.max() > 2.0**100
    np.testing.assert_array_equal(history, plain_pdfo(problem, "bobyqa", 200, scale=2.0**-40))
    assert (history[161:] != plain_pdfo(problem, "bobyqa", 200)[161:]).any()


def test_lbfgsb_is_not_stopped_by_scipys_tolerances(lab):
    lab.catalogue(maxfev=500)
    lab.write("objectives.py", "def bowl(x): return float(((x - 1) ** 4).sum())")
    by_default = minimize(lambda x: ((x - 1) ** 4).sum(), [0, 0], method="L-BFGS-B").fun
    assert lab.run("lbfgsb").f[0] < 1e-6 * by_default


def test_a_missing_solver_is_skipped_with_the_way_to_get_it(lab, monkeypatch):
    monkeypatch.setattr(solvers, "installed_version", lambda package: None)
    run = lab.run("pybobyqa").iloc[0]
    assert (run.status, run.nfev) == ("skipped", 0)
    assert "pip install Py-BOBYQA" in run.message


def test_an_installed_package_offers_a_solver_through_an_entry_point(lab, monkeypatch):
    lab.write("site/offered_solver.py", "def solve(problem): problem.fun([1, 1])")
    lab.write("site/offer-1.5.dist-info/METADATA", "Name: offer\nVersion: 1.5\n")
    points = "[trbbench.solvers]\nleap = offered_solver:solve\n"
    lab.write("site/offer-1.5.dist-info/entry_points.txt", points)
    monkeypatch.syspath_prepend(lab.folder / "site")
    runs = lab.run("Leap, offered_solver:solve")
    assert runs[["solver", "f"]].values.tolist() == [["leap", 0], ["offered_solver:solve", 0]]
    assert read_study(lab.out).versions["offer"] == "1.5"
