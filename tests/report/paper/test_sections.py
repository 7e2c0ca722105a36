"""The report of `trbbench tables`, on stores made from the printed tables."""

import dataclasses

import numpy as np
import pandas as pd
import pytest

from trbbench.report import write_report
from trbbench.report.paper.measures import judgements
from trbbench.report.paper.measures.claims import CLAIMS
from trbbench.store.status import Status


def table(folder, name):
    return pd.read_csv(folder / "tables" / f"{name}.csv", index_col=0)


def text(folder, name):
    return (folder / "tables" / f"{name}.md").read_text()


def test_the_fixed_files_are_written(paper_report):
    folder = paper_report.html.parent
    names = [f"tables/table{i}.{kind}" for i in range(1, 7) for kind in ("md", "csv", "tex")]
    names += [f"figures/figure{i}.{kind}" for i in range(1, 5) for kind in ("png", "pdf", "svg")]
    assert all((folder / name).stat().st_size > 500 for name in names)
    assert [len(table(folder, f"table{i}")) for i in range(1, 7)] == [30, 36, 32, 16, 33, 30]
    header = (folder / "verdict.csv").read_text().splitlines()[0]
    assert header == "claim,published,measured,low,high,verdict"


def test_the_printed_tables_give_the_figures_of_the_text(paper_report):
    claims = pd.read_csv(paper_report.html.parent / "verdict.csv")
    assert ((claims.measured - claims.published).abs() < 1).all()
    assert ((claims.low <= claims.published) & (claims.published <= claims.high)).all()
    # One row can never make an interval narrow enough.
    assert (
        claims.verdict == np.where(claims.claim.str.contains("bard"), "undecided", "reproduced")
    ).all()
    assert paper_report.finding.startswith("The paper replicates:")


def test_a_figure_that_the_printed_table_does_not_give_is_pointed_out(
    tmp_path, paper_study, undrawn, monkeypatch
):
    monkeypatch.setattr(
        judgements, "CLAIMS", [dataclasses.replace(CLAIMS[0], published=19), *CLAIMS[1:]]
    )
    write_report(paper_study(tmp_path, 1, max_n=2))
    assert "fewer evaluations: 19 in the text, 17 from the table." in text(tmp_path, "claims")


def test_tables_have_the_papers_marks_and_totals(paper_report):
    folder = paper_report.html.parent
    assert "| watson | 9 | 9000 (**) | 9000 (**) | 9000 (**) |" in text(folder, "table2")
    assert "| wins |  | 16 | 17 | 16 | 17 | – | 18 | 14 | 18 | 14 | – |" in text(folder, "table2")
    assert "| average |  | 29611 | 21219 | 29611 | 21219 | 21219 |" in text(folder, "table3")
    assert "| penalty3‡ | 40 |" in text(folder, "table3")
    assert "| griewank† | 20 |" in text(folder, "table5")
    assert "| probpenl | 10 |" + " never |" * 20 in text(folder, "table6")
    assert "| wins |  | 5 | 22 | 5 | 22 | – | 4 | 20 |" in text(folder, "table6")
    assert table(folder, "table6").loc["table6/camel6-2", ["trb_2", "bobyqa_8"]].tolist() == [
        15,
        41,
    ]
    assert table(folder, "table1").loc["table6/hs1-2", ["n", "published_n"]].tolist() == [2, 1]


def test_the_doubts_about_the_paper_are_worked_out(paper_report):
    folder = paper_report.html.parent
    readings = table(folder, "claims-table6").measured.filter(like="TRB reaches 2 figures")
    assert readings.tolist() == [round(100 * 24 / 30, 2), round(100 * 21 / 29, 2)]
    certain = table(folder, "claims-certain").loc[
        "Table 5: problems on which TRB needs fewer evaluations"
    ]
    assert certain[["published", "measured", "rows"]].tolist() == [14, 14, 20]
    # These runs hit at the printed index, which is one too late for the paper's way of counting.
    assert table(folder, "baseline").agree.tolist()[:5] == [36, 32, 16, 33, 4]


@pytest.mark.parametrize(
    ("factor", "headline", "reading"),
    [
        (
            1.6,
            "The paper does not replicate: its finding fails on Tables 2, 3, 4, 5 and 6.",
            "more",
        ),
        (0.5, "The paper replicates in part: its finding holds on Tables 3, 4, 5 and 6;", "fewer"),
    ],
)
def test_the_finding_follows_the_data(tmp_path, paper_study, undrawn, factor, headline, reading):
    report = write_report(paper_study(tmp_path, 2, 0.03, {"trb": factor}))
    assert report.finding.startswith(headline)
    assert f"TRB needs {reading} evaluations on Tables 2, 3, 4" in report.lines[1]
    assert f"the box needs {reading} evaluations on Tables 2, 3, 4, 5 and 6." in report.finding
    verdicts = pd.read_csv(tmp_path / "verdict.csv", index_col=0).verdict
    assert verdicts["Table 3: average evaluations of TRB"] == "not reproduced"


def test_one_repeat_shows_each_table_and_decides_nothing(tmp_path, paper_study, undrawn):
    report = write_report(paper_study(tmp_path, 1))
    assert "In one run" in report.lines[0]
    assert "fewer evaluations on Tables 3, 4 and 5; about as many on Tables 2" in report.lines[0]
    assert "| Table 3: medium, no bounds | 0.78 (paper 0.78) |" in report.lead.markdown()
    assert "(paper –)" not in report.lead.markdown()
    assert "no verdict" in report.lines[-1] and "results/verdict/report.html" in report.lines[-1]
    assert "doi:10.1590/S1807-03022011000100009" in report.html.read_text()
    assert "undecided" not in report.finding + report.lead.markdown()
    claims = pd.read_csv(tmp_path / "verdict.csv")
    assert set(claims.verdict) == {"undecided"}
    assert claims.measured.notna().all()
    assert claims.low.isna().all()


def test_only_whole_tables_are_judged(tmp_path, paper_study, undrawn):
    assert "only part" in write_report(paper_study(tmp_path, max_n=10)).finding
    claims = pd.read_csv(tmp_path / "verdict.csv")
    assert claims.published.tolist()[:5] == [17, 16, 3, 1119, 1272]
    assert claims.claim[0].endswith("[30 of 36 rows measured; the printed table gives 14 on them]")
    assert (claims.claim.str.startswith("Table 4") == (claims.verdict == "reproduced")).all()
    assert "0 of the table's 32 rows" in text(tmp_path, "table3")
    assert [len(panel.values) for panel in undrawn["figure1"].panels] == [30, 30]


def test_a_missing_baseline_is_missing_and_not_beaten(tmp_path, paper_study, undrawn):
    def skip(run):
        change = {"status": Status.SKIPPED, "history": np.empty(0), "message": "no PDFO"}
        return dataclasses.replace(run, **change) if run.solver in ("newuoa", "bobyqa") else run

    report = write_report(paper_study(tmp_path, max_n=10, edit=skip))
    assert "newuoa is missing: all its runs were skipped (no PDFO)." in report.finding
    assert "| rosenbrock | 2 | 195 | **134** | missing | 134 |" in text(tmp_path, "table2")
    assert "| wins |  | 1 | 14 | – | – | – |" in text(tmp_path, "table4")
    assert pd.read_csv(tmp_path / "verdict.csv").measured.isna().all()
    assert len(undrawn["figure3"].panels[1].values) == 0


def test_a_failed_run_loses_its_row_and_blocks_the_verdict(tmp_path, paper_study, undrawn):
    def fail(run):
        hit = (run.problem, run.solver, run.repeat) == ("table4/hs45-5", "trb", 0)
        return dataclasses.replace(run, status=Status.CRASHED, history=np.empty(0)) if hit else run

    assert (
        "1 run of trb failed." in write_report(paper_study(tmp_path, max_n=10, edit=fail)).finding
    )
    assert "| hs45 | 5 | 44 | **43** | **44** | crashed |" in text(tmp_path, "table4")
    assert "| wins |  | 1 | 14 | 2 | 13 |" in text(tmp_path, "table4")
    assert set(pd.read_csv(tmp_path / "verdict.csv").verdict) == {"undecided"}


def test_a_study_with_every_run_skipped_has_a_report(tmp_path, paper_study):
    def skip(run):
        return dataclasses.replace(run, status=Status.SKIPPED, history=np.empty(0))

    assert "trb is missing" in write_report(paper_study(tmp_path, 1, max_n=1, edit=skip)).finding


def test_further_solvers_get_a_score_and_change_nothing_else(tmp_path, paper_study, undrawn):
    baselines = {}

    def relative(run):
        """trb-plus takes each of the baseline's steps twice, and lbfgsb never moves."""
        if run.solver in ("newuoa", "bobyqa"):
            baselines[run.problem, run.repeat] = run
        if run.solver not in ("trb-plus", "lbfgsb"):
            return run
        other = baselines[run.problem, run.repeat]
        slow = np.column_stack([np.full_like(other.history, other.f0), other.history]).ravel()
        history = slow if run.solver == "trb-plus" else np.array([other.f0])
        return dataclasses.replace(other, solver=run.solver, history=history)

    plain, more = tmp_path / "plain", tmp_path / "more"
    write_report(paper_study(plain, max_n=10))
    assert not any(name.startswith("beyond") for name in undrawn)
    extras = {"trb-plus": 1, "lbfgsb": 1}
    folder = paper_study(more, max_n=10, factors=extras, edit=relative)
    assert "trb-plus 2.00 [2.00, 2.00], lbfgsb 4.00" in write_report(folder).finding
    assert all("trb-plus was tuned on" in text(more, name) for name in ("score", "finding"))
    assert "trb-plus" in undrawn["beyond-performance"].labels
    assert "trb-plus" not in undrawn["performance"].labels
    for name in ("claims", "effects", "table1", "table2", "table6"):
        assert text(plain, name) == text(more, name)
