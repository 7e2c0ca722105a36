"""Constraints, residuals and unread answers in a report."""

import numpy as np
import pandas as pd
import pytest

from trbbench.inputs import InputError
from trbbench.report import write_report
from trbbench.runner.store import ProblemInfo, Run, write_study
from trbbench.store.records import NOT_UNDERSTOOD
from trbbench.store.status import Status

pytestmark = pytest.mark.usefixtures("undrawn")


def walked(solver, *steps):
    """A run through these pairs of f and violation, whose last is its answer."""
    f, violations = np.array(steps, dtype=float).T
    ends = {"f0": f[0], "f_at_x": f[-1], "violation0": violations[0], "violation": violations[-1]}
    return Run("p", solver, 0, Status.CONVERGED, f, x=np.zeros(2), violations=violations, **ends)


def costs(report):
    hits = pd.read_csv(report.html.parent / "tables/hits.csv", index_col="solver")
    return hits["hit_1e-5"].fillna(0).to_dict()


@pytest.mark.parametrize("f_star", [None, 5.0])
@pytest.mark.parametrize("start", [(9, 0), (0, 1), (5, 1)])
def test_only_feasible_points_solve(tmp_path, f_star, start):
    runs = [
        walked("sound", start, (1, 0.5), (7, 0), (5, 0)),
        walked("near", start, (5, 1e-4)),
        walked("cheat", start, (5, 0), (-9, 3)),
        walked("still", start),
        Run("p", "unable", 0, Status.SKIPPED, message="it takes no constraints"),
    ]
    write_study(tmp_path, [ProblemInfo("p", "p", 2, f_star=f_star, n_constraints=1)], runs)
    report = write_report(tmp_path)
    assert costs(report) == {"sound": 4, "near": 0, "cheat": 0, "still": 0, "unable": 0}
    assert "and so solve nothing: near 1, cheat 1" in report.finding
    assert "all its runs were skipped (it takes no constraints)" in report.finding
    assert "unable" not in report.lead.markdown() and "outside the bounds" not in report.finding
    assert "more than 1e-6 ×" in dict(report.scope)["Feasible"]

    looser = write_report(tmp_path, feasibility=1e-3)
    assert costs(looser)["near"] == 2 and "more than 1e-3 ×" in looser.lead.markdown()
    assert looser.html.parent.name == "selection"


def test_using_the_tolerance_does_not_move_a_known_minimum(tmp_path):
    runs = [walked("exact", (0, 1000), (5, 0)), walked("edge", (0, 1000), (4.99, 9e-4))]
    write_study(tmp_path, [ProblemInfo("p", "p", 2, f_star=5.0, n_constraints=1)], runs)
    assert costs(write_report(tmp_path)) == {"exact": 2, "edge": 2}
    with pytest.raises(InputError, match="feasibility"):
        write_report(tmp_path, feasibility=-1)


def test_folders_are_merged_at_the_tightest_tolerance(tmp_path):
    problems = [ProblemInfo("p", "p", 2, f_star=5.0, n_constraints=1)]
    for name, tolerance in (("a", 1e-3), ("b", 1e-5)):
        runs = [walked(name, (9, 0), (5, 1e-4))]
        write_study(tmp_path / name, problems, runs, {"feasibility": tolerance})
    assert costs(write_report(tmp_path / "a")) == {"a": 2}
    assert costs(write_report([tmp_path / "a", tmp_path / "b"])) == {"a": 0, "b": 0}


@pytest.mark.parametrize(
    ("variants", "unequal"),
    [("", False), ("noise(absolute=1, seed=0)", True), ("noise(on=residuals, seed=0)", False)],
)
def test_the_solvers_that_saw_residuals_are_named(tmp_path, run, undrawn, variants, unequal):
    runs = [run("p", "fitter", saw_residuals=True), run("p", "plain")]
    write_study(tmp_path, [ProblemInfo("p", "p", 2, residuals=True, variants=variants)], runs)
    report = write_report(tmp_path)
    for text in (report.finding, report.lead.markdown()):
        assert "fitter saw the residuals; the other solvers saw only f." in text
        assert ("on each residual" in text) == unequal
    assert [style.note for style in undrawn["data"].styles] == ["saw residuals", ""]


def test_an_answer_that_was_not_understood_is_named(tmp_path, run, report_of):
    runs = [run("p", "odd", message=f"Done. {NOT_UNDERSTOOD}: why."), run("p", "plain")]
    finding = report_of(tmp_path, runs).finding
    assert "In 1 run on p, the answer of odd was not understood" in finding
    assert "of plain was" not in finding
