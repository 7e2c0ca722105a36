"""What `trbbench report` says on the terminal."""

import pytest
from click.testing import CliRunner

from trbbench.cli import main
from trbbench.runner.store import ProblemInfo, write_study
from trbbench.store.status import Status


@pytest.fixture
def summary(tmp_path, monkeypatch, undrawn):
    def say(*flags):
        output = CliRunner().invoke(main, ["report", ".", *flags], catch_exceptions=False).output
        lines = output.splitlines()
        assert len(lines) <= 26 and max(map(len, lines)) <= 100
        return output

    monkeypatch.chdir(tmp_path)
    return say


def test_a_crowded_study_fits_and_its_warnings_come_first(tmp_path, run, summary):
    names = [f"{'long name ' * 9}{s}" for s in range(14)]
    runs = [run(f"p{p}", name, 9 + s + p) for p in range(8) for s, name in enumerate(names)]
    runs += [
        run("p0", f"absent{s}", 0, status=Status.SKIPPED, message="no " * 50) for s in range(9)
    ]
    runs[0] = run("p0", names[0], 3, status=Status.ERROR)
    write_study(tmp_path, [ProblemInfo(f"p{p}", "p", 2) for p in range(8)], runs)
    output = summary("--tau", "0.1,0.01,1e-3,1e-4,1e-5,1e-6")
    assert "1 of 121 runs failed" in output and "more remarks" in output and "and 4 more" in output
    assert "name 1 " in output and "name 2 " in output


def test_the_papers_tables_are_named(tmp_path, paper_study, summary):
    paper_study(tmp_path, 1, max_n=2)
    assert "Tables: tables/table1.md … table6.md" in summary()
