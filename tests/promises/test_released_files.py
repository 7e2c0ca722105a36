"""What users stored with a released version opens whole."""

import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import rosen, rosen_der

from trbbench import Optimizer, load_suite, minimize, run_experiment
from trbbench.report import write_report
from trbbench.report.folder import Folder
from trbbench.runner.store import read_study


@pytest.fixture
def released(tmp_path):
    return shutil.copytree(Path(__file__).parent / "released", tmp_path / "released")


def test_the_store_keeps_every_run_and_gives_its_report(released, undrawn):
    study, exported = read_study(released / "study"), pd.read_csv(released / "study/runs.csv")
    exact = ["problem", "n", "solver", "repeat", "status", "nfev", "outside"]
    assert study.runs[exact].to_numpy().tolist() == exported[exact].to_numpy().tolist()
    np.testing.assert_allclose(study.runs[["f", "f0"]], exported[["f", "f0"]], rtol=1e-12)
    for run in study.runs.itertuples():
        history = study.history(run.problem, run.solver, run.repeat)
        assert (len(history), np.nanmin(history)) == (run.nfev, run.f)
    assert "compass" in write_report(released / "study").html.read_text(encoding="utf-8")


def test_the_list_of_report_files_still_tells_ours_from_edited_ones(released):
    assert Folder(released / "study").edited_leftovers(set()) == []
    (released / "study/tables/summary.md").write_text("mine")
    assert Folder(released / "study").edited_leftovers(set()) == ["tables/summary.md"]


@pytest.mark.filterwarnings("ignore:the run cannot be retraced")
@pytest.mark.parametrize("variant", ["plus", "paper"])
def test_a_checkpoint_in_mid_run_goes_on(released, variant):
    path = released / f"{variant}.ckpt"
    expected = json.loads((released / "checkpoints.json").read_text())[variant]
    assert Optimizer.load(path).result().fun_history.tolist() == expected["f"]
    x0, bounds = expected["x"][0], [(-2, 2)] * 4
    result = minimize(rosen, x0, bounds=bounds, variant=variant, checkpoint=path)
    assert result.x_history[:40].tolist() == expected["x"]
    assert result.success and abs(rosen_der(result.x)).max() < 1e-2


def test_the_catalogue_loads(released):
    valley, boxed, fit = load_suite(released / "my_problems.toml")
    assert [valley.id, boxed.id, fit.id] == [
        "mine/valley-2",
        "mine/boxed_valley-4",
        "mine/decay_fit-2",
    ]
    assert valley.fun(valley.x0) == pytest.approx(24.2)
    assert (boxed.upper.tolist(), boxed.rho_beg, boxed.maxfev) == ([0.5] * 4, 0.5, 2000)


def test_the_experiment_runs_into_the_old_store(released, undrawn):
    runs = run_experiment(released / "experiment.toml", out=released / "study", jobs=1, quiet=True)
    assert len(runs) == 27 and set(runs.solver) == {"trb", "nelder-mead", "compass"}
    assert set(runs.status) <= {"converged", "budget"}
