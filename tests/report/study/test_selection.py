"""`trbbench report` on several folders, and on a choice of their runs."""

from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest
from click.testing import CliRunner

from trbbench.cli import main
from trbbench.report import write_report
from trbbench.runner.store import ProblemInfo, write_study
from trbbench.store.status import Status


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch, undrawn):
    monkeypatch.chdir(tmp_path)


def store(folder, runs, settings=None, **info):
    names = dict.fromkeys(run.problem for run in runs)
    write_study(folder, [ProblemInfo(name, name, 2, **info) for name in names], runs, settings)


def report(line):
    result = CliRunner().invoke(main, ["report", *line.split()], catch_exceptions=False)
    return result.exit_code, result.output


def contents(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


@pytest.fixture
def study(run):
    lengths = {"a": 25, "b[x=1,y=2]": 49, "c": 97}
    runs = [run(p, s, n, f=float(s != "c")) for p in ("s/p", "s/q") for s, n in lengths.items()]
    store("one", runs)


def test_a_choice_is_reported_as_if_nothing_else_had_run(study):
    assert report("one")[0] == 0
    before = contents("one")
    status, output = report("one --solvers b[x=1,y=2],A --problems q --tau 0.25,1e-3 --baseline a")
    assert status == 0 and "2 of the 3 stored solvers" in output
    assert before.items() <= contents("one").items()
    hits = pd.read_csv("one/selection/tables/hits.csv")
    # Twelve decades take 24 and 48 steps, and c's lower answer sets no target.
    assert hits[["solver", "hit_2.5e-1"]].to_numpy().tolist() == [["b[x=1,y=2]", 4], ["a", 3]]
    assert set(hits.problem) == {"s/q"} and set(hits.f_low) == {1}
    assert pd.read_csv("one/selection/tables/ratios.csv").ratio[0] == pytest.approx(4 / 3)
    assert len(pd.read_csv("one/selection/runs.csv")) == 2


def test_a_choice_written_in_place_keeps_runs_csv_whole(study):
    assert report("one --solvers b --out one")[0] == 0
    assert len(pd.read_csv("one/runs.csv")) == 6
    assert pd.read_csv("one/tables/summary.csv").solver.tolist() == ["b[x=1,y=2]"]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--tau 0", "between 0 and 1"),
        ("--tau 1e-3,nan", "'nan'"),
        ("--tau tight", "'tight'"),
        ("--tau ,", "--tau: nothing"),
        ("--tau .1,.2,.3,.4,.5,.6,.7", "room for 6"),
        ("--solvers d", "unknown solver 'd'"),
        ("--problems z*", "unknown problem"),
        ("--solvers a --baseline c", "--baseline: unknown solver"),
        ("absent", "holds no store"),
        ("--out two", "a study of its own"),
        ("two --out one", "a study of its own"),
        ("--out one/store.sqlite", "is a file"),
    ],
)
def test_a_bad_choice_is_refused_and_writes_nothing(study, run, flags, message):
    store("two", [run("s/p", "a")])
    before = contents(".")
    status, output = report(f"one {flags}")
    assert status == 2 and message in output
    assert contents(".") == before


def test_folders_merge_into_the_report_of_one_study(run):
    runs = [run(p, s, 9 * n, k) for p in "pq" for n, s in enumerate("abc", 1) for k in range(2)]
    store("all", runs)
    crashed = run("q", "c", 0, 1, Status.CRASHED)
    store("x", [*(r for r in runs if r.solver != "c"), crashed])
    store("y", [r for r in runs if r.solver != "a"])
    before = contents("x") | contents("y")
    assert report("x y ./x --out both")[0] == 0
    assert contents("x") | contents("y") == before
    write_report("all")
    for name in ("standing", "ratios", "hits", "summary", "profiles"):
        pd.testing.assert_frame_equal(
            *(pd.read_csv(f"{f}/tables/{name}.csv") for f in ("all", "both"))
        )


@pytest.mark.parametrize(
    ("length", "problem", "settings"),
    [(60, "p", {}), (50, "q", {"solvers": {"a": {"npt": 5}}}), (50, "p", {"own_defaults": True})],
)
def test_one_label_for_two_solvers_is_split(run, length, problem, settings):
    store("v1/out", [run("p", "a", 50)])
    store("v2/out", [run(problem, "a", length)], settings)
    written = write_report(["v1/out", "v2/out"])
    assert written.summary.solver.tolist() == ["a (v1/out)", "a (v2/out)"]
    assert "named after its folder" in written.finding
    assert written.html == Path("v1/out/merged/report.html")


@pytest.mark.parametrize(
    ("f0", "info", "message"),
    [(7.0, {}, "f at the start (100 and 7)"), (100.0, {"maxfev": 60}, "the budget")],
)
def test_one_id_for_two_problems_is_refused(run, f0, info, message):
    store("x", [run("p", "a")])
    store("y", [replace(run("p", "b"), f0=f0)], **info)
    status, output = report("x y")
    assert status == 2 and "p is not the same problem in x and in y" in output and message in output


def test_other_variants_of_a_problem_become_levels(run, undrawn):
    store("x", [run("p", "a"), run("p", "b")])
    store("y", [run("p", "a", 70), run("p", "b")], variants="noise(relative=0.1, seed=0)")
    assert write_report(["x", "y"]).summary.runs.tolist() == [2, 2]
    assert {"no-variant-data", "noise-relative-0_1-seed-0-data"} <= set(undrawn)


def test_only_the_repeats_that_all_have_are_compared(run):
    store("x", [run("p", "a", 9, k) for k in range(3)])
    store("y", [run("p", "b", 90)])
    written = write_report(["x", "y"])
    assert written.summary.runs.tolist() == [1, 1] and "1 to 3 repeats" in written.finding


def test_a_choice_of_the_papers_runs_is_a_comparison(paper_study, tmp_path):
    paper_study(tmp_path / "paper", 1, max_n=2)
    written = write_report("paper", solvers=["trb", "newuoa"], tau=1e-2)
    assert written.summary.solver.tolist() == ["trb", "newuoa"]
    assert not Path("paper/selection/verdict.csv").exists()


def test_suites_with_and_without_own_defaults_have_the_same_solvers(run):
    runs = [run("fit", "a"), run("fit", "b", f=1e-6)]
    store("fits", runs, {"own_defaults": True}, f_star=0.0, certified=True)
    store("other", [run("p", "a"), run("p", "b", f=1e-6)])
    written = write_report(["fits", "other"])
    assert written.summary[["solver", "solved %"]].values.tolist() == [["a", 100], ["b", 50]]
    assert "some a shared one" in dict(written.scope)["Settings"]
