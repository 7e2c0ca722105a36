"""Residuals and constraints are counted, recorded and judged."""

import json
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import NonlinearConstraint, OptimizeWarning, minimize

from trbbench import Problem
from trbbench.adapters.builtin import BUILTIN, installed_version
from trbbench.runner.store import read_study

MODEL = """
    import numpy as np

    def gaps(x):
        with open(__file__ + ".calls", "a") as calls:
            calls.write("x")
        return x - 1

    def bowl(x): return float(((x - 1) ** 2).sum())
    def half(x): return bowl(x) / 2
    def disc(x): return x @ x
"""
ROW = "[[problem]]\nx0 = [0, 0]\nrho_beg = 0.25\nmaxfev = 300\n"
FIT = ROW + 'residuals = "objectives.py:gaps"\n'
DISC = 'constraints = [{ function = "objectives.py:disc", upper = 0.5 }]\n'
LINE = "constraints = [{ matrix = [1, 1], upper = 1 }]\n"


@pytest.fixture
def lab(lab):
    lab.write("objectives.py", MODEL)
    return lab


def test_residuals_count_and_are_judged_like_f_at_one_call_each(lab):
    lab.write("bowls.toml", FIT)
    lab.solvers("""
        def fit(problem):
            for step in range(400):
                r = problem.residuals(problem.x0 + step / 1000)
                assert r.shape == (2,) and r[0] != step / 1000 - 1
    """)
    noise = [{"kind": "noise", "absolute": 0.1}, {"kind": "permutation"}]
    runs = lab.run("mine.py:fit,mine.py:walk", variants=noise)
    assert runs[["status", "nfev", "saw_residuals"]].values.tolist() == [
        ["budget", 300, True],
        ["converged", 3, False],
    ]
    study = read_study(lab.out)
    history = study.history("bowls/gaps-2", "mine.py:fit")
    np.testing.assert_allclose(history, 2 * (np.arange(300) / 1000 - 1) ** 2)
    assert study.problems.residuals.all()
    assert len((lab.folder / "objectives.py.calls").read_text()) == 303 + 2  # and at each answer


def test_an_objective_beside_the_residuals_judges_both_kinds_of_solver(lab):
    lab.write("bowls.toml", FIT + 'objective = "objectives.py:half"')
    lab.solvers("def fit(problem): problem.residuals([0.5, 0.5])")
    runs = lab.run("mine.py:fit,mine.py:walk")
    assert runs.f_at_x.tolist() == [0.25, 0.25] and runs.f0.tolist() == [1, 1]
    assert not read_study(lab.out).problems.unrepeatable.any()


def test_a_point_counts_once_and_only_feasible_ones_earn_credit(lab):
    lab.write("bowls.toml", FIT + DISC)
    lab.solvers("""
        def probe(problem, answer=None):
            disc = problem.constraints[0].fun
            assert problem.fun([0, 0]) == 2 and disc([0, 0]) == 0
            assert disc([1, 1]) == 2 == disc([1, 1]) and problem.fun([1, 1]) == 0
            problem.fun([1, 1])
            disc([0.5, 0.5001])
            assert problem.residuals([0.5, 0.5001])[0] == -0.5
            problem.fun([0.5, 0.5])
            return answer
        probe.takes_constraints = True
    """)
    best, bold, silent = lab.run(
        "mine.py:probe, mine.py:probe[answer=[1, 1]], mine.py:walk"
    ).itertuples()
    assert (best.nfev, best.f, best.f_at_x, best.violation, best.x) == (
        5,
        0.5,
        0.5,
        0,
        "[0.5, 0.5]",
    )
    assert np.isnan(bold.f_at_x) and (bold.violation, bold.judged) == (1.5, "answer")
    assert "violates a constraint by 1.5" in bold.message
    assert silent.status == "skipped" and "takes_constraints" in silent.message
    assert not lab.started("walk")
    study, run = read_study(lab.out), (best.problem, best.solver)
    np.testing.assert_allclose(study.violations(*run), [0, 1.5, 1.5, 1.0001e-4, 0])
    np.testing.assert_array_equal(study.history(*run), [2, np.nan, np.nan, np.nan, 0.5])
    assert study.curve(*run).tolist() == [2, 2, 2, 2, 0.5]
    loose = read_study(lab.out, feasibility=1e-3)
    assert loose.curve(*run)[-1] == loose.runs.f[0] == pytest.approx(0.49990001)
    assert lab.run("mine.py:probe[answer=[1, 1]]", feasibility=2).f_at_x[0] == 0


def test_solvers_get_the_constraints_or_are_skipped(lab):
    lab.write("bowls.toml", f'{FIT}name = "disc"\n{DISC}{FIT}name = "line"\n{LINE}')
    names = [name for name, a in BUILTIN.items() if a.constraints or name in ("trb", "dfols")]
    names = [n for n in names if not BUILTIN[n].package or installed_version(BUILTIN[n].package)]
    for run in lab.run(names).itertuples():
        if run.solver in ("trb", "dfols") or (run.solver, run.problem) == (
            "lincoa",
            "bowls/disc-2",
        ):
            assert (run.status, run.nfev) == ("skipped", 0) and "constraints" in run.message
        else:
            assert run.saw_residuals == (run.solver == "trb-least-squares")
            assert run.f_at_x == pytest.approx(0.5, abs=1e-5) and run.violation <= 1e-6, run


def test_slsqp_differences_f_and_the_constraints_at_the_same_points(lab):
    free = np.full(2, np.inf)
    both = NonlinearConstraint(lambda x: [x @ x, x[0]], [4, -np.inf], [4, 1])
    problem = Problem("p", "p", 2, lambda x: -x[0] - x[1], [3, 2], -free, free, 0.5, 1e-6, 200)
    runs = lab.run("slsqp", suite=replace(problem, constraints=both, own_defaults=True))
    with pytest.warns(OptimizeWarning, match="same element"):
        plain = minimize(problem.fun, problem.x0, constraints=both)
    assert runs.nfev[0] == plain.nfev and runs.f_at_x[0] == pytest.approx(-1 - 3**0.5)


def test_a_problem_made_in_python_takes_scipys_dicts_and_an_infeasible_start(lab):
    free = np.full(2, np.inf)
    problem = Problem("p", "p", 2, lambda x: x @ x, [0, 0], -free, free, 0.5, 1e-6, 200)
    above = {"type": "ineq", "fun": lambda x, level: x[0] + x[1] - level, "args": (4,)}
    (run,) = lab.run("slsqp", suite=replace(problem, constraints=above)).itertuples()
    assert (run.f0, run.violation0) == (0, 4) and run.f == pytest.approx(8, rel=1e-5)
    np.testing.assert_allclose(json.loads(run.x), 2, rtol=1e-5)
