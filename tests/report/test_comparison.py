"""The report of `trbbench run`."""

import json
import re

import numpy as np
import pandas as pd
import pytest

from trbbench.inputs import InputError
from trbbench.report import write_report
from trbbench.runner.store import ProblemInfo, Run, write_study
from trbbench.store.status import Status


def test_stopping_early_wins_at_termination_only(tmp_path, run, report_of, undrawn):
    report = report_of(tmp_path, [run("p", "hasty", 10, f=5.0), run("p", "careful", 200)])
    assert report.lead.data.solver.tolist() == ["careful", "hasty"]
    assert undrawn["termination"].panels[0].values.ravel().tolist() == [1, 20]
    assert undrawn["performance"].panels[0].values.ravel().tolist() == [np.inf, 1]
    # The history falls twelve decades in 199 steps, so three take 50, and n + 1 is 3.
    assert undrawn["data"].panels[0].values[0, 1, 0] == 51 / 3


def test_a_skipped_run_is_no_loss_and_no_win(tmp_path, run, report_of, undrawn):
    runs = [run("free", "a", 90), run("free", "b", 30)]
    runs += [run("bounded", "a", 90), run("bounded", "b", 0, status=Status.SKIPPED)]
    summary = report_of(tmp_path, runs).summary.set_index("solver")
    assert summary[["solved %", "fastest %", "skipped"]].to_numpy().tolist() == [
        [100, 0, 0],
        [100, 100, 1],
    ]
    assert undrawn["performance"].labels == ["a", "b"]
    assert undrawn["performance-2"].labels == ["a"]


@pytest.mark.parametrize(
    ("status", "history", "finding"),
    [
        (Status.SKIPPED, [], "Nothing to compare"),
        (Status.CRASHED, [], "1 run of a failed."),
        (Status.STALLED, [np.nan] * 3, "in 0% of its runs"),
        (Status.CONVERGED, [7.0] * 3, "a has no rival"),
        (Status.BUDGET, [1e308, np.inf, -1e308], "in 100% of its runs"),
    ],
)
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_one_odd_run_has_a_report(tmp_path, report_of, status, history, finding):
    report = report_of(tmp_path, [Run("p", "a", 0, status, np.array(history))])
    assert finding in report.finding
    assert all(path.is_file() for path in [report.html, *report.plots])
    assert not re.search(r"\bnan\b", report.html.read_text().split("</style>")[1].split("<img")[0])


def test_a_study_with_no_finished_run_has_a_report(tmp_path):
    write_study(tmp_path, [ProblemInfo("p", "p", 2)], [])
    assert write_report(tmp_path).finding.startswith("Nothing to compare")


def test_a_known_minimum_sets_the_target(tmp_path, run, undrawn):
    write_study(tmp_path, [ProblemInfo("p", "p", 2, f_star=-0.01)], [run("p", "a", 13)])
    write_report(tmp_path)
    hits = pd.read_csv(tmp_path / "tables/results.csv").filter(like="hit_")
    np.testing.assert_equal(hits.to_numpy(), [[5, np.nan, np.nan]])


def test_output_repeats_and_holds_no_path(tmp_path, run, report_of):
    def files(folder):
        where = f"{folder}/my solver.py"
        trace = f'File "{where}", line 3'
        runs = [
            run("p", f"{folder}/own.py:solve"),
            run("p", "b", status=Status.ERROR, traceback=trace),
        ]
        settings = {"command": f"trbbench run --out {folder}/out --config '{where}'"}
        report_of(folder, runs, settings=settings)
        names = json.loads((folder / "report-files.json").read_text())["files"]
        return {name: (folder / name).read_bytes() for name in names}

    first, second = files(tmp_path / "first"), files(tmp_path / "second")
    assert first == second
    assert b"my solver.py" in first["report.html"]
    assert not any(str(tmp_path).encode() in content for content in first.values())
    assert b"Date" not in first["figures/data.pdf"]


def test_only_our_own_stale_files_are_deleted(tmp_path, run, report_of, paper_study, undrawn):
    write_report(paper_study(tmp_path, 1, max_n=2))
    (tmp_path / "tables/mine.md").write_text("mine")
    (tmp_path / "tables/table2.tex").write_text("edited")
    for _ in range(2):
        assert (
            "kept since edited: tables/table2.tex." in report_of(tmp_path, [run("p", "a")]).finding
        )
    left = {path.stem for path in tmp_path.glob("[tf]*/*")}
    tables = {"summary", "results", "hits", "profiles", "ratios-by-problem"}
    figures = {"profile", "performance", "data", "termination", "convergence"}
    assert left == {"mine", "table2", *figures, *tables}
    assert (tmp_path / "tables/table2.tex").read_text() == "edited"
    assert not (tmp_path / "verdict.csv").exists()


def test_a_manifest_is_never_trusted_beyond_its_folder_or_version(
    tmp_path, run, report_of, undrawn
):
    folder, outside = tmp_path / "out", tmp_path / "empty.txt"
    report_of(folder, [run("p", "a")])
    outside.touch()
    manifest = folder / "report-files.json"
    empty = json.loads(manifest.read_text())["files"]["figures/data.png"]
    for content in ("{", "[]", json.dumps({"version": 1, "files": {"../empty.txt": empty}})):
        manifest.write_text(content)
        write_report(folder)
        assert outside.exists()
    manifest.write_text('{"version": 2}')
    with pytest.raises(InputError, match="version 2"):
        write_report(folder)
