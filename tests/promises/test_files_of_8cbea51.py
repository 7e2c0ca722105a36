"""What users stored with commit 8cbea51 opens whole, and their programs still run."""

import json
import pickle
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import rosen, rosen_der

from trbbench import Optimizer, minimize, run_experiment
from trbbench.report.folder import Folder
from trbbench.runner.store import read_study

FOLDER = Path(__file__).parent / "released-8cbea51"
SAVED = json.loads((FOLDER / "checkpoints.json").read_text())
# Another release or processor may ask for other points. The evaluations must survive that.
may_not_retrace = pytest.mark.filterwarnings("ignore:the run cannot be retraced")


@pytest.fixture
def released(tmp_path):
    return shutil.copytree(FOLDER, tmp_path / "released")


def assert_went_on(result, saved, asked):
    """The saved evaluations are kept, none is made again, and the run ends at a minimum."""
    assert result.x_history.tolist() == saved["x"] + asked
    assert result.fun_history[:40].tolist() == saved["f"]
    assert not [x for x in asked if x in saved["x"]]
    assert result.success and abs(rosen_der(result.x)).max() < 1e-2


@may_not_retrace
@pytest.mark.parametrize("name", SAVED)
def test_a_checkpoint_in_mid_run_goes_on(released, name):
    path, saved, asked = released / f"{name}.ckpt", SAVED[name], []
    assert Optimizer.load(path).result().fun_history.tolist() == saved["f"]

    def fun(x):
        asked.append(x.tolist())
        return rosen(x)

    result = minimize(fun, saved["x"][0], bounds=[(-2, 2)] * 4, checkpoint=path, **saved["options"])
    assert_went_on(result, saved, asked)


@may_not_retrace
@pytest.mark.parametrize("name", ["plus", "paper"])
def test_a_pickled_optimizer_goes_on(released, name):
    optimizer, asked = pickle.loads((released / f"{name}.pickle").read_bytes()), []
    while not optimizer.done:
        x = optimizer.ask()
        asked.append(x.tolist())
        optimizer.tell(x, rosen(x))
    assert_went_on(optimizer.result(), SAVED[name], asked)
    optimizer.save(released / f"{name}.ckpt")  # refused if it is now another problem


def test_the_store_keeps_every_run_with_its_answer_and_curve(released):
    study = read_study(released / "study")
    exported = pd.read_csv(released / "study/runs.csv", float_precision="round_trip")
    exact = [name for name in exported if name not in ("x", "traceback")]
    assert len(exported) == 32
    assert study.runs[exact].to_numpy().tolist() == exported[exact].to_numpy().tolist()
    assert [*map(json.loads, study.runs.x)] == [*map(json.loads, exported.x)]
    rises = 0
    for run in study.runs.itertuples():
        history = study.history(run.problem, run.solver, run.repeat)
        curve = study.curve(run.problem, run.solver, run.repeat)
        assert (len(history), len(curve), np.nanmin(history)) == (run.nfev, run.nfev, run.f)
        assert np.isin(curve, history).all()
        rises += (np.diff(curve) > 0).any()
    assert rises  # noise misled some solver, so these are no running minima


def test_the_list_of_report_files_still_tells_ours_from_edited_ones(released):
    assert Folder(released / "study").edited_leftovers(set()) == []
    (released / "study/tables/summary.md").write_text("mine")
    assert Folder(released / "study").edited_leftovers(set()) == ["tables/summary.md"]


def test_the_experiment_with_sweeps_runs_into_the_old_store(released):
    names = ["problem", "solver", "repeat"]
    before = pd.read_csv(released / "study/runs.csv")[names]
    out = released / "study"
    runs = run_experiment(released / "sweeps.toml", out=out, jobs=1, report=False, quiet=True)
    assert runs[names].to_numpy().tolist() == before.to_numpy().tolist()
    assert not set(runs.status) & {"error", "crashed", "timeout", "skipped"}


def test_the_program_runs_and_reports_on_the_old_store(released, lab):
    program = lab.spawn("program.py", cwd=released)
    output = program.communicate(timeout=300)[0]
    assert program.returncode == 0, output
    assert "trb-plus" in (released / "chosen/tables/summary.md").read_text(encoding="utf-8")
