import shutil
from pathlib import Path

import pandas as pd
import pytest

from trbbench.store.study import read_study

nbclient = pytest.importorskip("nbclient")
nbformat = pytest.importorskip("nbformat")

NOTEBOOKS = Path(__file__).parents[2] / "notebooks"


def execute(name, tmp_path):
    """Run a notebook in an empty checkout, and return what it printed and how many plots."""
    notebook = nbformat.read(NOTEBOOKS / f"{name}.ipynb", as_version=4)
    assert not any(cell.get("outputs") for cell in notebook.cells), "commit it without outputs"
    (tmp_path / "notebooks").mkdir()
    where = {"metadata": {"path": str(tmp_path / "notebooks")}}
    nbclient.NotebookClient(notebook, timeout=600, resources=where).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    printed = "".join(output.get("text", "") for output in outputs)
    return printed, sum("image/png" in output.get("data", {}) for output in outputs)


def test_the_reproduction_reads_the_committed_verdict(tmp_path, paper_report):
    made, kept = paper_report.html.parent, tmp_path / "results/verdict"
    not_in_git = shutil.ignore_patterns("*.sqlite*", "*.csv", "*.tex", "*.pdf", "*.svg", "*.json")
    shutil.copytree(made, kept, ignore=not_in_git)
    shutil.copy(made / "verdict.csv", kept)
    read_study(made).runs.to_csv(kept / "runs.csv")
    printed, plots = execute("reproduction", tmp_path)
    assert "reproduced" in printed
    assert plots == 2
    assert not (tmp_path / "notebooks/out").exists()


def test_the_reproduction_can_make_its_own_run(tmp_path):
    printed, plots = execute("reproduction", tmp_path)
    assert "undecided" in printed
    assert plots == 2
    assert (tmp_path / "notebooks/out/reproduction/verdict.csv").exists()


def test_own_solver(tmp_path):
    printed, plots = execute("own_solver", tmp_path)
    runs = pd.read_csv(tmp_path / "notebooks/out/compass/runs.csv")
    assert len(runs) == 4 * 3 * 2
    assert set(runs.status) <= {"converged", "budget"}
    assert "compass" in printed
    assert plots == 1
