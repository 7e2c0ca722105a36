"""Ratios to a baseline, the numbers behind the plots, and the plots of a sweep."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from trbbench.report import write_report
from trbbench.report.measures import histories
from trbbench.runner.store import ProblemInfo, Run, write_study
from trbbench.store.status import Status


def reaching(problem, solver, cost, repeat=0):
    """A run that meets every tolerance at evaluation `cost`, or none if that is 0."""
    history = np.append(np.ones(max(cost, 2) - 1), 0.0 if cost else 1.0)
    return Run(problem, solver, repeat, Status.CONVERGED, history, f0=1.0)


COSTS = {"a": [10, 20, 40, 8, 0, 0], "b": [5, 40, 10, 0, 7, 0]}


@pytest.fixture
def tables(tmp_path, report_of, undrawn):
    report_of(tmp_path, [reaching(f"p{p}", s, COSTS[s][p]) for p in range(6) for s in COSTS])
    return lambda name: pd.read_csv(tmp_path / f"tables/{name}.csv")


def test_a_ratio_has_students_interval_and_names_its_problems(tables):
    row, logs = tables("ratios").iloc[1], np.log([0.5, 2, 0.25])
    ends = np.exp(stats.ttest_1samp(logs, 0).confidence_interval())
    assert [row.ratio, row.ratio_low, row.ratio_high] == pytest.approx([0.25 ** (1 / 3), *ends])
    assert (row.solver, row.baseline, row.tau, row.problems) == ("b", "a", 1e-5, 3)
    assert (row.both, row.solver_only, row.baseline_only, row.neither) == (3, 1, 1, 1)
    rows = tables("ratios-by-problem").query("tau == 1e-5")
    assert dict(zip(rows.problem, rows.ratio, strict=True)) == {"p0": 0.5, "p1": 2, "p2": 0.25}


def test_on_one_problem_the_interval_is_over_the_repeats(tmp_path, report_of, undrawn):
    runs = [reaching("p", s, COSTS[s][k], k) for k in range(6) for s in COSTS]
    report_of(tmp_path, runs)
    row = pd.read_csv(tmp_path / "tables/ratios.csv").iloc[0]
    ends = np.exp(stats.ttest_1samp(np.log([0.5, 2, 0.25]), 0).confidence_interval())
    assert [row.problems, row.ratio_low, row.ratio_high] == pytest.approx([1, *ends])


def test_equal_ratios_give_no_interval(tmp_path, report_of, undrawn):
    runs = [reaching(f"p{p}", s, p * pace) for p in (3, 7, 11) for s, pace in (("a", 1), ("b", 3))]
    assert report_of(tmp_path, runs).lead.rows[1][-2].text == "3.00"


def test_hits_and_profiles_as_csv(tables):
    hits = tables("hits").fillna(0).groupby("solver")["hit_1e-7"].agg(list)
    assert hits.to_dict() == COSTS
    curves = tables("profiles").query("solver == 'a' and panel.str.contains('1e-3')")
    performance, data = (curves[curves.figure == name] for name in ("performance", "data"))
    assert performance.x.tolist() == [1, 2, 4]
    assert performance.share.tolist() == pytest.approx([2 / 6, 3 / 6, 4 / 6])
    assert data.x.tolist() == pytest.approx([8 / 3, 10 / 3, 20 / 3, 40 / 3])


def test_each_level_of_noise_has_its_plots_and_its_finding(tmp_path, undrawn):
    levels = {"p": "noise absolute=0.1", "q": "noise absolute=0/1"}
    problems = [ProblemInfo(f"{p}@{k}", "p", 2, level=levels[k]) for k in "pq" for p in range(9)]
    runs = [reaching(p.problem, "a", 5 if "@p" in p.problem else 30) for p in problems]
    runs += [reaching(p.problem, "b", 10) for p in problems]
    write_study(tmp_path, problems, runs)
    finding = write_report(tmp_path).finding
    assert (
        "At noise absolute=0.1: a needs the fewest" in finding
        and "=0/1: b needs the fewest" in finding
    )
    for name, ratios in {"noise-absolute-0_1": [1, 2], "noise-absolute-0-1": [3, 1]}.items():
        assert undrawn[f"{name}-performance"].panels[0].values.ravel().tolist() == ratios * 9
        assert {f"{name}-data", f"{name}-convergence"} <= set(undrawn)


def test_each_level_of_an_option_meets_the_other_solvers(tmp_path, report_of, undrawn):
    runs = [reaching("p", solver, 5) for solver in ("a[npt=5]", "a[npt=6]", "b")]
    report_of(tmp_path, runs, settings={"sweep": {"npt=5": ["a[npt=5]"], "npt=6": ["a[npt=6]"]}})
    assert undrawn["npt-6-data"].labels == ["a[npt=6]", "b"]
    assert len(undrawn["data"].labels) == 3


def test_each_level_meets_the_solvers_that_are_swept_otherwise(tmp_path, report_of, undrawn):
    costs = {"a[r=2]": 20, "a[r=1]": 10, "b[m=1]": 5, "b[m=10]": 0, "c[r=1]": 7, "c[r=3]": 8}
    sweep = {}
    for solver in costs:
        sweep.setdefault(solver[2:-1], []).append(solver)
    runs = [reaching("p", *pair) for pair in costs.items()]
    report_of(tmp_path, runs, settings={"sweep": sweep})
    assert undrawn["r-1-data"].labels == ["a[r=1]", "b[m=1]", "b[m=10]", "c[r=1]"]
    assert undrawn["r-2-data"].labels == ["a[r=2]", "b[m=1]", "b[m=10]", "c[r=1]", "c[r=3]"]
    assert undrawn["m-1-data"].labels == [s for s in costs if s != "b[m=10]"]
    solved, evaluations, _ = undrawn["sweep"].draw().axes
    assert [tick.get_text() for tick in solved.get_xticklabels()] == ["1", "2", "3"]
    assert solved.get_xlabel() == "r"
    np.testing.assert_equal(evaluations.lines[0].get_ydata(), [10, 20, np.nan])
    assert [0, 0, 0] in [line.get_ydata().tolist() for line in solved.lines]
    assert undrawn["sweep-2"].draw().axes[0].get_xlabel() == "m"


def test_convergence_plots_are_labelled_and_bounded(tmp_path, report_of, undrawn, monkeypatch):
    monkeypatch.setattr(histories, "MOST_ON_PAGE", 10)
    report = report_of(tmp_path, [reaching(f"p{p}", "a", 100) for p in range(200)])
    assert len(report.convergence) == 6 and "of the 200 problems" in report.html.read_text()
    grid = undrawn["convergence-6"].draw().axes
    assert (grid[-1].get_title(), grid[-1].get_xlabel()) == ("p199", "evaluations")
    assert "relative gap" in grid[0].get_ylabel()
    assert grid[0].lines[0].get_xydata()[[0, -1]].tolist() == [[0, 0], [2, -1]]


def test_a_missed_accuracy_is_a_word_beside_the_column_of_f(tables, tmp_path):
    text = (tmp_path / "tables/results.md").read_text()
    assert text.count("| never ") == 4 * 3 and "| f |" not in text


def test_more_levels_of_the_same_problems_are_no_more_evidence(tmp_path, undrawn):
    def ratio_and_headline(levels):
        problems = [ProblemInfo(f"p{p}@{k}", "p", 2, level=k) for p in range(9) for k in levels]
        runs = [
            reaching(info.problem, solver, cost)
            for info in problems
            for solver, cost in (("a", 10 if info.problem < "p4" else 40), ("b", 20))
        ]
        write_study(tmp_path / levels[-1], problems, runs)
        report = write_report(tmp_path / levels[-1], tau=0.1)
        return report.lead.data.set_index("solver").filter(like="ratio").loc[
            "b"
        ].tolist(), report.lines[0]

    (one, _), (three, headline) = ratio_and_headline("a"), ratio_and_headline("abc")
    assert three == pytest.approx(one) and headline == "No solver has a clear lead"
    report = write_report(tmp_path / "c", tau=0.1)
    assert report.lead.title.startswith("Ranking on 9 problems")
    assert set(report.lead.data.problems) == {9} and "27 problems" not in report.html.read_text()
    assert write_report(tmp_path / "c", problems="p1@a,p2").summary.runs.tolist() == [4, 4]
