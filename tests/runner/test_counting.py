"""The harness counts, records and judges, whatever the solver does."""

import numpy as np
import pytest

from trbbench.runner.store import read_study


def test_the_history_is_what_the_solver_evaluated(lab):
    run = lab.run("mine.py:walk").iloc[0]
    assert (run.status, run.nfev, run.f0, run.f) == ("converged", 3, 2.0, 0.5)
    assert read_study(lab.out).history(run.problem, run.solver, 0).tolist() == [2.0, 1.125, 0.5]


def test_no_solver_gets_past_the_budget(lab):
    lab.write(
        "objectives.py",
        """
        def bowl(x):
            with open(__file__ + ".calls", "a") as calls:
                calls.write("x")
            return 1.0
        """,
    )
    lab.solvers("""
        import dataclasses, threading

        def endless(problem):
            while True:
                problem.fun(problem.x0)

        def deaf(problem):
            while True:
                try:
                    problem.fun(problem.x0)
                except BaseException:
                    pass

        def wrapping(problem):
            try:
                endless(problem)
            except BaseException as error:
                raise RuntimeError("the objective failed") from error

        def greedy(problem):
            object.__setattr__(problem, "maxfev", 10**6)
            endless(problem)

        def threaded(problem):
            threading.excepthook = lambda arguments: None
            threads = [threading.Thread(target=endless, args=[problem]) for _ in range(4)]
            for thread in threads:
                thread.start()
            for thread in threads:
                thread.join()
    """)
    runs = lab.run([f"mine.py:{n}" for n in ("endless", "deaf", "wrapping", "greedy", "threaded")])
    assert set(zip(runs.status, runs.nfev, strict=True)) == {("budget", 50)}
    assert len((lab.folder / "objectives.py.calls").read_text()) == 5 * 50


def test_a_long_history_is_whole(lab):
    lab.catalogue(sizes=[1], maxfev=20_000)
    lab.solvers("def count(problem):\n    for i in range(10**9): problem.fun([i + 1])")
    lab.run("mine.py:count")
    history = read_study(lab.out).history("bowls/bowl-1", "mine.py:count", 0)
    assert np.array_equal(history, np.arange(20_000.0) ** 2)


def test_points_outside_are_counted_and_earn_nothing_even_if_the_solver_moves_the_bounds(lab):
    lab.catalogue(more="upper = 0.5")
    lab.solvers("""
        def trespass(problem):
            problem.upper[:] = 9
            problem.x0[:] = 1
            assert problem.fun(problem.x0) == 0
            problem.fun([0.5, 0.5 + 1e-12])
            problem.fun([np.nan, 0])
            problem.fun([0.5, 0.5])
    """)
    runs = lab.run("mine.py:trespass, mine.py:walk")
    assert runs[["nfev", "outside", "f", "f0"]].values.tolist() == [[4, 3, 0.5, 2], [3, 0, 0.5, 2]]
    history = read_study(lab.out).history("bowls/bowl-2", "mine.py:trespass", 0)
    np.testing.assert_array_equal(history, [np.nan, np.nan, np.nan, 0.5])


def test_noisy_runs_are_judged_on_the_true_value_which_the_solver_cannot_see(lab):
    lab.solvers("""
        def look(problem):
            assert problem.true_fun is None
            np.save(HERE / "seen.npy", [problem.fun([0.5, 0.5]) for _ in range(40)])
    """)
    variants = [{"kind": "noise", "absolute": 1.0}, {"kind": "failures", "probability": 0.3}]
    run = lab.run("mine.py:look", variants=variants).iloc[0]
    seen = np.load(lab.folder / "seen.npy")
    assert np.nanmin(seen) < 0 and np.isnan(seen).any()
    assert (run.f, run.f0) == (0.5, 2.0)
    history = read_study(lab.out).history(run.problem, run.solver, 0)
    np.testing.assert_array_equal(history, np.where(np.isnan(seen), np.nan, 0.5))


def test_repeats_differ_at_rounding_level_and_alike_for_all_solvers(lab):
    solvers = ["mine.py:walk", {"name": "mine.py:walk", "label": "far", "options": {"steps": 4}}]
    lab.write("objectives.py", "def bowl(x): return x[0]")
    starts = lab.run(solvers, repeats=3).pivot(index="repeat", columns="solver", values="f0")
    assert starts["far"].equals(starts["mine.py:walk"])
    assert starts["far"][0] == 0 and starts["far"].nunique() == 3
    assert starts["far"].abs().max() < 1e-12


def test_a_random_solver_repeats_whatever_ran_before_it(lab):
    lab.catalogue(sizes=[2, 3])
    lab.solvers("def guess(problem): problem.fun(np.random.rand(problem.n))")
    both = lab.run("mine.py:guess", repeats=2)
    alone = lab.run("mine.py:guess", repeats=2, max_n=2, out="other")
    assert both.f[:2].tolist() == alone.f.tolist()
    assert abs(alone.f[0] - alone.f[1]) > 1e-6


def test_what_a_solver_returns_sets_its_status_but_never_its_value(lab):
    lab.solvers("""
        def giving(problem, result, calls=1):
            for _ in range(calls):
                problem.fun(problem.x0)
            return result
    """)
    cases = [
        ({"result": {"success": True, "fun": -5}}, "converged"),
        ({"result": {"success": False}}, "stalled"),
        ({"result": {"success": False}, "calls": 50}, "budget"),
        ({"result": None, "calls": 50}, "budget"),
        ({"result": (np.zeros(2), -5.0)}, "converged"),
        ({"result": ("skipped", "needs bounds")}, "skipped"),
        ({"result": None, "calls": 0}, "stalled"),
    ]
    runs = lab.run(
        {"name": "mine.py:giving", "label": f"case {i}", "options": options}
        for i, (options, _) in enumerate(cases)
    )
    assert runs.status.tolist() == [status for _, status in cases]
    assert runs.f.min() == 2


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("problem.fun([1, 2, 3])", "shape (2,)"),
        ("import pickle; pickle.dumps(problem.fun)", "own process"),
    ],
)
def test_a_call_that_cannot_be_counted_is_refused(lab, body, message):
    lab.solvers(f"def wrong(problem): {body}")
    run = lab.run("mine.py:wrong").iloc[0]
    assert (run.status, run.nfev) == ("error", 0)
    assert message in run.message


def test_one_worker_with_one_blas_thread_takes_the_longest_runs_first(lab, monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "2")
    lab.catalogue(sizes=[2, 30, 5], maxfev=10_000)
    lab.solvers("""
        def single(problem):
            assert os.environ["OPENBLAS_NUM_THREADS"] == os.environ["OMP_NUM_THREADS"] == "1"
            walk(problem)
    """)
    assert lab.run("mine.py:single").n.tolist() == [2, 30, 5]
    assert [line[1] for line in lab.started()] == [f"bowls/bowl-{n}" for n in (30, 5, 2)]
    assert len({line[2] for line in lab.started()}) == 1
