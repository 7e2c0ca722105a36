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
    assert "noise(absolute=9)" in report.html.read_text().partition("</header>")[0]


def test_a_plotted_curve_rises_under_noise_and_ends_at_the_answer():
    trace = Trace.kept(np.array([1, 1e-5, 1e-2, 1e-2]), 1e-8)
    plot = Convergence.of(Contest(0, 0, 1.0, 0.0, {0: trace}, 0.0))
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
    assert report.finding.startswith("With only 1 problem, this study cannot tell")
    assert report.lead.data.solver.tolist() == ["fit", "sampling"]
    assert report.summary["solved %"][0] <= 20 and report.summary["solved %"][1] >= 80


def test_old_runs_under_noise_are_judged_as_before_with_a_warning(tmp_path, run):
    report = report_on(tmp_path, [run("p", "a", 9), run("p", "b", 90)], inexact=True)
    assert report.summary["solved %"].tolist() == [100, 100]
    assert "stored without their answers" in report.finding


def test_one_success_in_ten_repeats_is_no_win(tmp_path, run):
    runs = [
        run(p, s, repeat=k, f=float((p, s, k) != ("p", "a", 0)))
        for p in "pqrstuv"
        for s in "ab"
        for k in range(10)
    ]
    finding = report_on(tmp_path, runs, f_star=0.0).finding
    assert finding.startswith("No solver reached the accuracy τ = 1e-5 in half of its runs.")


@pytest.mark.parametrize(
    ("wins", "losses", "repeats", "expected"),
    [
        (10, 0, True, "With only 1 problem, this study cannot tell which solver is best"),
        (6, 0, False, "With only 6 problems, this study cannot tell which solver is best"),
        (7, 0, False, "a needs the fewest evaluations"),
        (9, 3, False, "No solver has a clear lead"),
        (28, 26, False, "No solver has a clear lead"),
        (66, 34, False, "a needs the fewest evaluations"),
    ],
)
def test_a_lead_must_be_clear(tmp_path, run, wins, losses, repeats, expected):
    runs = [
        run("p" if repeats else f"p{i}", solver, length, i * repeats)
        for i in range(wins + losses)
        for solver, length in (("a", 10 if i < wins else 90), ("b", 30))
    ]
    report = report_on(tmp_path, runs)
    assert report.lines[0] == expected
    assert repeats or f"fewer evaluations on {wins} and more on {losses}." in report.finding


def test_skipping_most_problems_is_no_win(tmp_path, run):
    runs = [run(problem, "steady", 90) for problem in "pqr"] + [run("p", "picky", 9)]
    runs += [run(problem, "picky", 0, status=Status.SKIPPED) for problem in "qr"]
    report = report_on(tmp_path, runs)
    assert report.lines[0].startswith("No overall ranking") and "1 of 3" in report.lines[0]


def test_a_solver_of_few_problems_does_not_stop_the_ranking_of_the_others(tmp_path, run):
    runs = [run(p, s, n) for p in "pqrstuv" for s, n in (("a", 20), ("b", 90))]
    runs += [run("p", "picky", 9), *(run(p, "picky", 0, status=Status.SKIPPED) for p in "qrstuv")]
    report = report_on(tmp_path, runs)
    assert report.lines[0] == "a needs the fewest evaluations (without picky)"
    assert "Skipped 6 of the runs of picky" in report.finding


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
    for p in "qrstuvw":
        runs += [answered("idle", [100], 100, p), answered("busy", [100, 5], 5, p)]
    headline = report_on(tmp_path / "some", runs).lines[0]
    assert headline.startswith("busy ") and headline.endswith("on 7 of the 8 problems")


def test_a_moved_start_is_named(tmp_path, run):
    remark = "start moved from [0.0001] to [0.5]"
    assert f"p: {remark}." in report_on(tmp_path, [run("p", "a")], remark=remark).finding


def test_a_certified_minimum_is_not_reached_from_far_above_it(tmp_path):
    runs = [answered("far", [100, 2e-6], 2e-6, p) for p in "pqrstuv"]
    runs += [answered("near", [100], 1e-6, p) for p in "pqrstuv"]
    assert report_on(tmp_path, runs, f_star=1e-6).summary["solved %"].tolist() == [100, 100]
    report = report_on(tmp_path, runs, f_star=1e-6, certified=True)
    assert report.lines[0].startswith("near reaches the certified minimum most often")
    assert report.lead.data["solved_1e-7"].tolist() == [100, 100]
    assert report.summary["solved %"].tolist() == [0, 100]
    assert "convergence short of the certified minimum: near 0, far 7." in report.finding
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
        for k, cost in enumerate(row * 6)
    ]
    report = report_on(tmp_path, runs)
    assert report.summary["fastest %"].tolist() == [25] * 4
    assert report.lines[0] == "No clear lead among sure and even, which are ahead of rash and late"


def test_one_minimum_serves_every_level_and_repeat(tmp_path):
    problems = [ProblemInfo(f"p@{k}", "p", 2, level=k, inexact=True) for k in ("low", "high")]
    ends = {("p@low", 0): 0.0, ("p@low", 1): 50.0, ("p@high", 0): 40.0, ("p@high", 1): 30.0}
    runs = [answered(s, [100, f], f, p, k) for (p, k), f in ends.items() for s in "ab"]
    write_study(tmp_path, problems, runs)
    assert write_report(tmp_path).summary["solved %"].tolist() == [25, 25]
    assert set(pd.read_csv(tmp_path / "tables/hits.csv").f_low) == {0}
    assert pd.read_csv(tmp_path / "tables/sweep.csv").solved.tolist() == [50, 50, 0, 0]


@pytest.mark.parametrize("answer", [100.0, -5.0, nan])
def test_nobody_is_ahead_of_a_solver_that_never_ran(tmp_path, undrawn, answer):
    runs = [answered("busy", [100, 0], 0, f"p{k}") for k in range(9)]
    runs += [answered("idle", [], answer, f"p{k}") for k in range(9)]
    report = report_on(tmp_path, runs)
    assert report.lines[0] == "busy has no rival in this study"
    assert "idle never called the objective" in report.finding and "ahead" not in report.finding
    assert report.summary["solved %"].tolist() == [100, 0]
    assert undrawn["performance"].labels == ["busy"]


@pytest.mark.parametrize(
    ("costs", "expected"),
    [
        (
            {"sure": [20] * 20, "quick": [10] * 19 + [None]},
            "quick needs the fewest evaluations, but solved 95% where sure solved 100%",
        ),
        (
            {"quick": [10] * 10 + [None] * 10, "sure": [20] * 20},
            "sure reaches the accuracy τ = 1e-5 most often; where both succeed, quick needs fewer "
            "evaluations",
        ),
        (
            {"slow": [20] * 20, "lost": [None] * 20, "good": [10] * 20},
            "good needs fewer evaluations than slow, and reaches the accuracy τ = 1e-5 more often "
            "than lost",
        ),
        (
            {"b": [20] * 20, "a[k=1]": [10] * 20, "a[k=2]": [10] * 20},
            "a leads, with no clear choice among a[k=1] and a[k=2]",
        ),
    ],
)
def test_a_headline_says_in_what_the_first_row_leads(tmp_path, report_of, costs, expected):
    runs = [
        answered(solver, [100] * (cost or 9) + [0 if cost else 50], 0 if cost else 50, f"p{k}")
        for solver, row in costs.items()
        for k, cost in enumerate(row)
    ]
    report = report_of(tmp_path, runs, settings={"sweep": {"k=1": [], "k=2": []}})
    assert report.lines[0] == expected
    assert report.lead.data.solver[0].startswith(expected.split()[0])


@pytest.mark.parametrize(
    ("suite", "label"),
    [
        *[("nist", "trb-plus"), ("table3", "trb-plus[npt=5]"), ("bbob", "trb-plus+restarts")],
        *[("bbob-coco", "ours"), ("mine", "trb-plus")],
    ],
)
def test_tuning_is_disclosed_wherever_a_figure_stands(
    tmp_path, run, report_of, undrawn, suite, label
):
    runs = [run(f"{suite}/p", solver) for solver in (label, "trb")]
    report = report_of(tmp_path, runs, settings={"adapters": {"ours": "trb-plus"}})
    texts = [report.finding, *(path.read_text() for path in tmp_path.glob("tables/*.[mt]*"))]
    assert {f"was tuned on problems of {suite}" in text for text in texts} == {suite != "mine"}
    notes = [style.note for style in undrawn["profile"].styles]
    assert notes == ["tuned on these" * (suite != "mine"), ""]


def test_a_level_is_not_said_to_miss_what_it_reached(tmp_path):
    ends = {"low": 0.0, "high": 1.0, "higher": 2.0}
    problems = [ProblemInfo(f"p@{k}", "p", 2, level=k, inexact=True) for k in ends]
    write_study(tmp_path, problems, [answered("a", [100], f, f"p@{k}") for k, f in ends.items()])
    page = write_report(tmp_path).html.read_text()
    low, high = (page.split(f'<section id="level-{k}">')[1].split("</p>")[0] for k in (1, 2))
    assert "no solver reached τ = 1e-5" in high and "no solver reached" not in low
