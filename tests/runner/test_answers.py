"""A solver is judged by its answer, at the true f."""

import json

import numpy as np
import pytest

from trbbench.report import write_report
from trbbench.runner.store import read_study
from trbbench.store.records import NOT_UNDERSTOOD

NOISE = [{"kind": "noise", "absolute": 0.1}]
COUNTED = """
    def bowl(x):
        with open(__file__ + ".calls", "a") as calls:
            calls.write("x")
        return float(((x - 1) ** 2).sum())
"""


def test_on_a_noisy_sphere_a_quadratic_fit_beats_sampling(lab):
    lab.catalogue(maxfev=1000, more="lower = -1\nupper = 3")
    lab.solvers("""
        def sample(problem):
            random = np.random.default_rng(problem.seed)
            points = random.uniform(problem.lower, problem.upper, (problem.maxfev, 2))
            return points, np.array([problem.fun(x) for x in points])

        def sampling(problem):
            points, values = sample(problem)
            return points[values.argmin()]

        def fit(problem):
            points, values = sample(problem)
            u, v = points.T
            c = np.linalg.lstsq(np.c_[u, v, u * u, u * v, v * v, u**0], values, rcond=None)[0]
            return np.linalg.solve([[2 * c[2], c[3]], [c[3], 2 * c[4]]], -c[:2])
    """)
    runs = lab.run("mine.py:sampling,mine.py:fit", variants=NOISE, repeats=10)
    true = [((np.array(json.loads(x)) - 1) ** 2).sum() for x in runs.x]
    assert runs.f_at_x.tolist() == true
    sampling, fit = (runs[runs.solver == f"mine.py:{name}"] for name in ("sampling", "fit"))
    assert sampling.f.tolist() == fit.f.tolist() and fit.f.nunique() == 10  # the same luck
    assert fit.f_at_x.max() < 1e-4 < 1e-2 < sampling.f_at_x.median()
    assert (fit.f_at_x.to_numpy() < sampling.f_at_x.to_numpy()).all()
    (problem,) = read_study(lab.out).problems.itertuples()
    assert problem.inexact and not problem.unrepeatable and "absolute=0.1" in problem.variants
    assert write_report(lab.out).lead.data.solver[0] == "mine.py:fit"


def test_the_curve_follows_what_looked_best_even_after_a_crash_and_noise_costs_no_call(lab):
    lab.write("objectives.py", COUNTED)
    lab.solvers("""
        def look(problem):
            steps = np.random.uniform(0.7, 1, 50)
            np.save(HERE / "seen.npy", [steps, [problem.fun([t, t]) for t in steps]])
            os._exit(1)
    """)
    run = lab.run("mine.py:look", variants=[*NOISE, {"kind": "permutation"}]).iloc[0]
    steps, seen = np.load(lab.folder / "seen.npy")
    leaders = np.array([steps[seen[:k].argmin()] for k in range(1, 51)])
    curve = read_study(lab.out).curve(run.problem, run.solver)
    assert curve.tolist() == (2 * (leaders - 1) ** 2).tolist() and (np.diff(curve) > 0).any()
    assert (run.status, json.loads(run.x), run.f_at_x) == ("crashed", [leaders[-1]] * 2, curve[-1])
    assert len((lab.folder / "objectives.py.calls").read_text()) == 50


def test_each_form_of_answer(lab):
    lab.catalogue(more="upper = 0.75")
    lab.solvers("""
        from types import SimpleNamespace

        def giving(problem, code):
            walk(problem)
            return eval(code)

        def cut_short(problem):
            try:
                walk(problem, 99)
            except BaseException:
                return np.zeros(2)
    """)
    best, own = ([0.5, 0.5], 0.5, ""), ([0, 0.5], 1.25, "")
    unread = [0.5, 0.5], 0.5, NOT_UNDERSTOOD
    cases = {
        "None": best,
        "0.25": unread,
        "(0.25, 3)": unread,
        "'done'": unread,
        "SimpleNamespace(best=[0, 0.5], success=True)": unread,
        "0.25, [0, 0.5], [0, 0]": unread,
        "{'x': None}": best,
        "(0.0, 0.5)": own,
        "(0.0, 0.5), -9": own,
        "-9, np.array([0, 0.5])": own,
        "[np.array([0, 0.5]), -9]": own,
        "np.array([0, 0.5]), -9, np.ones(2)": own,
        "'stalled', [0, 0.5]": own,
        "SimpleNamespace(X=np.array([0, 0.5]), F=[-9])": own,
        "SimpleNamespace(X=np.ones((3, 2)), x_best=(0, 0.5))": own,
        "('stalled', '')": best,
        "np.array([0, 0.5])": own,
        "[0, 0.5]": own,
        "np.array([[0], [0.5]]), -9": own,
        "{'x': [0, 0.5], 'fun': -9}": own,
        "SimpleNamespace(x=[0, 0.5])": own,
        "('stalled', '', [0, 0.5])": own,
        "[0.75 + 2e-16, 0]": ([0.75, 0], 1.0625, ""),
        "[1, 1]": ([1, 1], np.nan, "outside the bounds"),
        "[np.nan, 0]": (None, np.nan, "not finite"),
        "np.zeros(3)": ([0.5, 0.5], 0.5, "no point of 2 numbers"),
    }
    solvers = [{"name": "mine.py:giving", "label": c, "options": {"code": c}} for c in cases]
    runs = lab.run([*solvers, "mine.py:cut_short"])
    expected = [*cases.values(), ([0, 0], 2, "budget")]
    for run, (x, value, words) in zip(runs.itertuples(), expected, strict=True):
        assert (json.loads(run.x or "null"), run.judged) == (x, "answer"), run
        assert run.f_at_x == pytest.approx(value, nan_ok=True), run
        assert words in run.message and bool(words) == bool(run.message), run


def test_a_bound_missed_by_rounding_is_no_violation(lab):
    lab.catalogue(more="lower = 0\nupper = 0.5")
    lab.write("objectives.py", "def bowl(x): return x[0] ** 0.5 - x[1]")
    lab.solvers("def close(problem): problem.fun([-3e-17, np.nextafter(0.5, 1)])")
    run = lab.run("mine.py:close").iloc[0]
    assert (run.outside, run.f, run.f_at_x, run.x) == (0, -0.5, -0.5, "[0.0, 0.5]")


def test_an_objective_with_its_own_noise_is_noticed_or_judged_by_its_true_function(lab):
    lab.write(
        "objectives.py",
        """
        import numpy as np
        def clean(x): return float(((x - 1) ** 2).sum())
        def bowl(x, sigma=1): return clean(x) + sigma * np.random.randn()
        """,
    )
    lab.solvers("def idle(problem):\n    for _ in range(50): problem.fun(problem.x0)")
    runs = lab.run("mine.py:idle", repeats=12)
    assert read_study(lab.out).problems.unrepeatable.all()
    assert runs.f.mean() < 0.5 and runs.f_at_x.mean() == pytest.approx(2, abs=0.9)

    lab.catalogue(more='true_objective = "objectives.py:clean"\nparams = { sigma = 2 }')
    for variants in (None, [*NOISE, {"kind": "scaling", "ratio": 4}]):
        run = lab.run("mine.py:idle", variants=variants).iloc[0]
        (problem,) = read_study(lab.out).problems.itertuples()
        assert (run.f, run.f_at_x, problem.inexact, problem.unrepeatable) == (2, 2, True, False)


def test_a_masked_value_is_a_failure(lab):
    lab.write("objectives.py", "import numpy as np\ndef bowl(x): return np.ma.log(x[:1]).sum() + 9")
    run = lab.run("mine.py:walk").iloc[0]
    history = read_study(lab.out).history(run.problem, run.solver)
    np.testing.assert_allclose(history, [np.nan, 9 + np.log(0.25), 9 + np.log(0.5)])


def test_a_call_in_a_forked_child_is_an_error(lab):
    lab.solvers("""
        def forks(problem, wait=0):
            problem.fun(problem.x0)
            if not os.fork():
                try:
                    problem.fun([1, 1])
                finally:
                    os._exit(0)
            os.wait()
            time.sleep(wait)
    """)
    waits = {"name": "mine.py:forks", "label": "waits", "options": {"wait": 300}}
    runs = lab.run(["mine.py:forks", waits, "mine.py:walk"])
    assert runs.status.tolist() == ["error", "error", "converged"]
    assert runs.message[:2].str.contains("forked process").all() and runs.nfev[0] == 1
