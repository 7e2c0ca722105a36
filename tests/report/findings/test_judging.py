"""A run is judged by what it kept, and a headline claims no more than the runs show."""

import numpy as np
import pandas as pd
import pytest

from trbbench import Problem, run_experiment
from trbbench.report import write_report
from trbbench.report.measures.contests import Contest, Trace
from trbbench.report.measures.convergence import Convergence
from trbbench.report.measures.goals import Goal
from trbbench.runner.store import ProblemInfo, Run, write_study
from trbbench.store.status import Status

inf, nan = np.inf, np.nan
pytestmark = pytest.mark.usefixtures("undrawn")


def answered(solver, curve, answer, problem="p", repeat=0, **more):
    curve = np.array(curve, dtype=float)
    more |= {"f0": 100.0, "x": np.zeros(2), "f_at_x": answer, "curve": curve}
    return Run(problem, solver, repeat, Status.CONVERGED, curve, **more)


def report_on(folder, runs, **info):
    names = dict.fromkeys(run.problem for run in runs)
    write_study(folder, [ProblemInfo(name, name, 2, **info) for name in names], runs)
    return write_report(folder)


@pytest.mark.parametrize("seed", range(10))
def test_a_target_is_reached_when_the_run_never_leaves_it_again(seed):
    rng = np.random.default_rng(seed)
    *curve, answer = held = rng.choice([nan, *range(9)], rng.integers(1, 8)).tolist()
    targets = np.arange(-1.0, 10)
    kept = [[i for i in range(len(held)) if all(f <= t for f in held[i:])] for t in targets]
    plain = [min(places[0] + 1, max(len(curve), 1)) if places else inf for places in kept]
    assert Trace.kept(np.array(curve), answer).first_hits(targets).tolist() == plain


def test_luck_earns_nothing_and_sets_no_target(tmp_path):
    runs = [
        answered("lucky", [100, -50, 30, 30], 30),
        answered("late", [100, 0, 20, 0, 0], 0),
        answered("model", [100, 90, 80], 0),
        answered("outside", [100, 0], nan, outside=3),
    ]
    report = report_on(tmp_path, runs, inexact=True, variants="noise(absolute=9)")
    hits = pd.read_csv(tmp_path / "tables/hits.csv")
    np.testing.assert_equal(hits["hit_1e-3"].to_numpy(), [nan, 4, 3, nan])
    assert set(hits.f_low) == {0}
    assert report.lead.data.solver.tolist() == ["model", "late", "lucky", "outside"]
    assert "outside evaluated 3 points outside the bounds of p" in report.finding
    assert "In 1 run on p, outside returned a point outside the bounds" in report.finding
    assert "noise(absolute=9)" in report.html.read_text().partition("<h1>")[0]


def test_a_plotted_curve_rises_under_noise_and_ends_at_the_answer():
    trace = Trace.kept(np.array([1, 1e-5, 1e-2, 1e-2]), 1e-8)
    plot = Convergence.of(Contest(0, 0, 1.0, 0.0, {0: trace}))
    assert plot.paths[0] == "M50 0H100V50H150V20H200V80H200"
    assert plot.lines[0].left.tolist() == [1, 1e-5, 1e-2, 1e-2]


def sample(problem):
    points = np.random.default_rng(problem.seed).uniform(-3, 3, (problem.maxfev, 2))
    return points, [problem.fun(x) for x in points]


def sampling(problem):
    sample(problem)


def fit(problem):
    points, values = sample(problem)
    a, b = points.T
    c = np.linalg.lstsq(np.c_[a**0, a, b, a * a, a * b, b * b], values, rcond=None)[0]
    return np.linalg.solve([[2 * c[3], c[4]], [c[4], 2 * c[5]]], -c[1:3])


@pytest.mark.parametrize("f_star", [None, 0.0])
def test_a_quadratic_fit_beats_sampling_on_a_noisy_sphere(tmp_path, f_star):
    box = {"lower": np.full(2, -3.0), "upper": np.full(2, 3.0), "maxfev": 1000, "f_star": f_star}
    box |= {"rho_beg": 1.0, "rho_end": 1e-6}
    sphere = Problem("sphere", "sphere", 2, lambda x: float(x @ x), np.ones(2), **box)
    noise = [{"kind": "noise", "absolute": 0.1}]
    terms = {"variants": noise, "repeats": 10, "jobs": 1, "quiet": True}
    run_experiment(suite=sphere, solvers=[sampling, fit], out=tmp_path, **terms)
    report = write_report(tmp_path)
    assert report.finding.startswith("fit reaches the accuracy")
    assert report.lead.data.solver.tolist() == ["fit", "sampling"]
    assert report.summary["solved %"][0] <= 20 and report.summary["solved %"][1] >= 80


def test_old_runs_under_noise_are_judged_as_before_with_a_warning(tmp_path, run):
    report = report_on(tmp_path, [run("p", "a", 9), run("p", "b", 90)], inexact=True)
    assert report.summary["solved %"].tolist() == [100, 100]
    assert "stored without their answers" in report.finding


def test_one_success_in_ten_repeats_is_no_win(tmp_path, run):
    runs = [run("p", s, repeat=k, f=float((s, k) != ("a", 0))) for s in "ab" for k in range(10)]
    finding = report_on(tmp_path, runs, f_star=0.0).finding
    assert finding.startswith("No solver reached the accuracy τ = 1e-5 in half of its runs.")


@pytest.mark.parametrize(
    ("wins", "losses", "repeats", "leads"),
    [(6, 4, True, False), (10, 0, True, True), (28, 26, False, False), (63, 37, False, True)],
)
def test_a_lead_must_be_clear(tmp_path, run, wins, losses, repeats, leads):
    runs = [
        run("p" if repeats else f"p{i}", solver, length, i * repeats)
        for i in range(wins + losses)
        for solver, length in (("a", 10 if i < wins else 90), ("b", 30))
    ]
    headline = report_on(tmp_path, runs).lines[0]
    assert headline == (
        "a most often needs the fewest evaluations" if leads else "No solver has a clear lead"
    )


def test_skipping_most_problems_is_no_win(tmp_path, run):
    runs = [run(problem, "steady", 90) for problem in "pqr"] + [run("p", "picky", 9)]
    runs += [run(problem, "picky", 0, status=Status.SKIPPED) for problem in "qr"]
    report = report_on(tmp_path, runs)
    assert report.lines[0].startswith("No overall ranking") and "1 of 3" in report.lines[0]


@pytest.mark.parametrize("f_star", [None, 0.0])
def test_staying_at_the_start_solves_nothing(tmp_path, f_star):
    runs = [answered(solver, [100, 100], 100 - 1e-14) for solver in "ab"]
    report = report_on(tmp_path, runs, f_star=f_star)
    assert report.lines[0] == "No solver improved on the start"
    assert report.summary["solved %"].tolist() == [0, 0]


def test_values_that_do_not_repeat_rank_nobody(tmp_path):
    runs = [answered("idle", [100, 0], 0, unrepeatable=True), answered("busy", [100, 5], 5)]
    report = report_on(tmp_path / "all", runs)
    assert report.lines[0].startswith("No ranking") and report.lead is None
    assert "Warning: the values of p do not repeat" in report.finding
    runs += [answered("idle", [100], 100, "q"), answered("busy", [100, 5], 5, "q")]
    headline = report_on(tmp_path / "some", runs).lines[0]
    assert headline.startswith("busy ") and headline.endswith("on 1 of the 2 problems")


def test_a_moved_start_is_named(tmp_path, run):
    remark = "start moved from [0.0001] to [0.5]"
    assert f"p: {remark}." in report_on(tmp_path, [run("p", "a")], remark=remark).finding


def test_a_certified_minimum_is_not_reached_from_far_above_it(tmp_path):
    runs = [answered("far", [100, 2e-6], 2e-6), answered("near", [100], 1e-6)]
    assert report_on(tmp_path, runs, f_star=1e-6).summary["solved %"].tolist() == [100, 100]
    report = report_on(tmp_path, runs, f_star=1e-6, certified=True)
    assert report.lines[0].startswith("near reaches the certified minimum most often")
    assert report.lead.data["solved_1e-7"].tolist() == [100, 100]
    assert report.summary["solved %"].tolist() == [0, 100]
    assert "convergence short of it: near 0, far 1." in report.finding
    assert Goal().target(270.0, 0.0, 1.4e-25) == pytest.approx(270e-12)


@pytest.mark.parametrize("inexact", [False, True])
def test_a_certified_minimum_holds_beside_problems_without_one(tmp_path, inexact):
    problems = [
        ProblemInfo("fit", "fit", 2, f_star=1e-6, certified=True),
        ProblemInfo("nist/q", "q", 2, f_star=1e-6, inexact=inexact),
    ]
    ends = {"far": 2e-6, "near": 1e-6}
    runs = [answered(s, [100, f], f, p.problem) for p in problems for s, f in ends.items()]
    write_study(tmp_path, problems, runs)
    report = write_report(tmp_path)
    assert report.summary["solved %"].tolist() == [50, 100]
    assert "the certified minimum (τ = 1e-5 where there is none)" in report.finding


def test_a_slow_solver_is_not_called_fast_because_its_rival_missed(tmp_path):
    runs = [answered("sure", [100] * 90 + [0], 0, f"p{k}") for k in range(12)]
    runs += [answered("quick", [100, 50 * (k > 1)], 50 * (k > 1), f"p{k}") for k in range(12)]
    assert report_on(tmp_path, runs).lines[0] == "sure reaches the accuracy τ = 1e-5 most often"


@pytest.mark.parametrize("inexact", [False, True])
def test_an_answer_worse_than_the_best_exact_value_is_named(tmp_path, inexact):
    runs = [answered("scaled", [100, 0], 70), answered("plain", [100, 0], 1e-9)]
    finding = report_on(tmp_path, runs, inexact=inexact).finding
    assert ("scaled returned a worse point" in finding) != inexact
    assert "plain returned" not in finding


def test_a_store_without_answers_does_not_vouch_for_exact_values(tmp_path, run):
    old = report_on(tmp_path / "old", [run("p", "a")])
    new = report_on(tmp_path / "new", [answered("a", [100], 100)])
    assert dict(old.scope)["Variants"].startswith("none recorded")
    assert dict(new.scope)["Variants"] == "none; solvers see the true values"


def test_a_tie_for_speed_does_not_put_the_last_solver_in_the_headline(tmp_path):
    costs = {"sure": [9, 9, 9, 2], "even": [2, 9, 9, None], "rash": [None, 2, None, None]}
    costs["late"] = [None, None, 2, None]
    runs = [
        answered(solver, [100] * (cost or 9) + [0 if cost else 50], 0 if cost else 50, f"p{k}")
        for solver, row in costs.items()
        for k, cost in enumerate(row)
    ]
    report = report_on(tmp_path, runs)
    assert report.summary["fastest %"].tolist() == [25] * 4
    assert report.lines[0] == "No clear lead among sure and even"
