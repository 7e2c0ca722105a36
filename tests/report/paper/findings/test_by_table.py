"""The verdict by table and reading, on made-up studies whose ratios are known."""

import math

import numpy as np
import pandas as pd
import pytest

from trbbench import load_suite, registry
from trbbench.report import write_report
from trbbench.report.measures.intervals import Estimate
from trbbench.report.paper.measures.conclusions import conclude
from trbbench.store.records import ProblemInfo, Run
from trbbench.store.status import Status
from trbbench.store.writing import write_study

TABLE4 = registry.published(4).set_index("problem")
PUBLISHED = math.exp(np.log(TABLE4.trb_nfev / TABLE4.bobyqa_nfev).mean())


@pytest.mark.parametrize(
    ("published", "ours", "expected"),
    [
        (0.85, (0.87, 0.83, 0.91), "holds"),
        (0.85, (0.60, 0.55, 0.65), "holds"),
        (0.85, (0.95, 0.93, 0.97), "holds, smaller"),
        (0.85, (0.99, 0.96, 1.02), "does not hold"),
        (0.85, (1.40, 1.30, 1.50), "does not hold"),
        (0.85, (0.95, 0.80, 1.10), "undecided"),
        (0.85, (0.85, math.nan, math.nan), "undecided"),
        (0.99, (1.03, 1.01, 1.05), "holds"),
        (0.99, (1.07, 1.02, 1.12), "undecided"),
        (0.99, (1.00, 0.70, 1.40), "undecided"),
        (0.99, (1.20, 1.10, 1.30), "does not hold"),
        (0.99, (0.80, 0.75, 0.85), "does not hold"),
    ],
)
def test_the_rule_for_a_table(published, ours, expected):
    assert conclude(published, Estimate(*ours)) == expected


def report_on_table4(folder, solvers, answers=True):
    """BOBYQA falls by 12 decades in 1000 evaluations. A solver is (pace, decades, repeats)."""
    problems = [ProblemInfo.of(problem) for problem in load_suite("table4")]
    runs = []
    for solver, (pace, decades, repeats) in {"bobyqa": (1, 12, 3), **solvers}.items():
        history = 10.0 ** (2 - np.linspace(0, decades, round(1000 * pace * decades / 12)))
        answer = {"x": np.zeros(1), "f_at_x": history[-1]} if answers else {}
        runs += [
            Run(info.problem, solver, k, Status.CONVERGED, history, f0=100.0, **answer)
            for info in problems
            for k in range(repeats)
        ]
    write_study(folder, problems, runs, {"kind": "tables"})
    return write_report(folder)


def test_each_reading_is_judged_on_the_repeats_that_it_has(tmp_path, undrawn):
    paces = {"trb": (0.85, 12, 3), "trb-relative": (0.95, 12, 2), "trb-infinity": (1.2, 12, 2)}
    report = report_on_table4(tmp_path, paces)
    found = pd.read_csv(tmp_path / "tables/readings.csv", index_col="reading")
    assert found.repeats.to_dict() == {"literal": 3, "relative": 2, "infinity": 2}
    assert found.finding.tolist() == ["holds", "holds, smaller", "does not hold"]
    np.testing.assert_allclose(found.published_end, PUBLISHED, atol=1e-4)
    np.testing.assert_allclose(found.end, [0.85, 0.95, 1.2], atol=1e-4)
    np.testing.assert_allclose(found.accuracy, [0.85, 0.95, 1.2], atol=3e-3)
    assert report.lead.rows[0][-1].text == "infinity: does not hold"
    assert (
        "depends on the reading: under the infinity reading the finding does not" in report.finding
    )
    assert "Only the literal reading comes within 10%" in report.finding
    assert "earlier stop" not in report.finding
    assert not any(name.startswith("beyond") for name in undrawn)
    score = pd.read_csv(tmp_path / "tables/score.csv", index_col="rows")
    assert score.loc["all", "trb-infinity"] == pytest.approx(1.2, abs=3e-3)
    for sentence in report.finding.lower().split(". "):
        assert not ("at termination" in sentence and "to equal accuracy" in sentence)


def test_readings_that_fit_alike_identify_none(tmp_path, undrawn):
    report = report_on_table4(tmp_path, {"trb": (0.85, 12, 3), "trb-relative": (0.88, 12, 3)})
    assert "The verdict is the same under the relative reading." in report.finding
    assert "do not identify the authors' reading" in report.finding
    assert "on Table 4, literal and relative." in report.finding


@pytest.mark.parametrize(("pace", "share"), [(1.02, "only"), (0.97, "mostly"), (0.8, "partly")])
def test_a_gain_from_stopping_higher_is_called_that(tmp_path, undrawn, pace, share):
    report = report_on_table4(tmp_path, {"trb": (pace, 9, 3)})
    assert f"is {share} an earlier stop at a higher f. TRB ends higher on 16 rows" in report.finding
    assert report.lead.rows[0][-1].text == f"holds ({share} an earlier stop)"
    stops = pd.read_csv(tmp_path / "tables/early-stops.csv", index_col="source").loc["literal"]
    assert [stops.end, stops.same_f] == pytest.approx([0.75 * pace, pace], abs=3e-3)


@pytest.mark.parametrize(("answers", "reading"), [(True, "literal"), (False, "relative")])
def test_trb_is_the_relative_reading_in_a_store_without_answers(
    tmp_path, undrawn, answers, reading
):
    report = report_on_table4(tmp_path, {"trb": (1, 12, 3)}, answers)
    assert f"({reading} reading)" in report.lead.title
    assert ("now called trb-relative" in report.finding) == (reading == "relative")
