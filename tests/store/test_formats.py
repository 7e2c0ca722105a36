"""Stores of each format open whole, and a migration changes no run."""

import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from trbbench.runner.status import Status
from trbbench.runner.store import ProblemInfo, Run, StoreError, open_store, read_study, write_study
from trbbench.store import formats

RELEASED = Path(__file__).parents[1] / "promises" / "released" / "study"


@pytest.fixture
def old(tmp_path):
    return shutil.copytree(RELEASED, tmp_path / "old")


def rows(folder, table):
    with closing(sqlite3.connect(folder / "store.sqlite")) as db:
        return db.execute(f"SELECT * FROM {table}").fetchall()


def test_format_1_is_read_without_a_write(old):
    before = (old / "store.sqlite").read_bytes()
    (old / "store.sqlite").chmod(0o444)
    old.chmod(0o555)
    study = read_study(old)
    assert len(study.runs) == len(pd.read_csv(old / "runs.csv"))
    assert set(zip(study.runs.judged, study.runs.x, strict=True)) == {("least", "")}
    assert study.runs.f_at_x.isna().all() and not study.problems.inexact.any()
    for run in study.runs[["problem", "solver", "repeat"]].itertuples(index=False):
        assert study.curve(*run).tolist() == np.minimum.accumulate(study.history(*run)).tolist()
    old.chmod(0o755)
    assert (old / "store.sqlite").read_bytes() == before


def test_the_migration_keeps_every_cell(old):
    runs, plans, study = rows(old, "runs"), rows(old, "plans"), read_study(old)
    with open_store(old) as store:
        assert len(store.finished(run[0] for run in runs)) == len(runs)
    assert rows(old, "pragma_user_version") == [(3,)]
    assert [run[: len(runs[0])] for run in rows(old, "runs")] == runs
    assert rows(old, "plans") == plans
    pd.testing.assert_frame_equal(read_study(old).runs, study.runs)


def test_a_migration_that_is_cut_short_leaves_format_1(old, monkeypatch):
    runs = rows(old, "runs")
    monkeypatch.setattr(formats, "_FORMAT_2", formats._FORMAT_2 + "SELECT no_such_thing;")
    with pytest.raises(StoreError), open_store(old):
        pass
    assert rows(old, "pragma_user_version") == [(1,)] and rows(old, "runs") == runs


def test_a_file_of_format_2_opens_whole(tmp_path):
    shutil.copy(Path(__file__).with_name("format2.store"), tmp_path / "store.sqlite")
    study = read_study(tmp_path)
    (run,) = study.runs.itertuples()
    assert (run.x, run.f_at_x, run.f, run.judged) == ("[0.5, 1.0]", 0.25, 1, "answer")
    assert study.history("p", "s").tolist() == [3, 4, 1] and study.problems.inexact.all()
    assert study.curve("p", "s").tolist() == [3, 4, 4]


def test_answers_and_curves_come_back_and_a_curve_costs_only_its_changes(tmp_path):
    history = np.r_[np.nan, 3.0, 4.0, np.ones(5000)]
    curve = np.r_[np.nan, 3.0, np.full(5001, 4.0)]
    answered = Run("p", "a", 0, Status.BUDGET, history, x=[0.1, 1e-300], f_at_x=2.0, curve=curve)
    write_study(
        tmp_path, [ProblemInfo("p", "p", 2)], [answered, Run("p", "b", 0, "budget", history)]
    )
    study = read_study(tmp_path)
    assert study.runs.judged.tolist() == ["answer", "least"]
    assert (json.loads(study.runs.x[0]), study.runs.f_at_x[0], study.runs.f[0]) == (
        [0.1, 1e-300],
        2,
        1,
    )
    np.testing.assert_array_equal(study.curve("p", "a"), curve)
    assert study.curve("p", "b")[1:4].tolist() == [3, 3, 1]
    assert rows(tmp_path, "(SELECT length(curve) FROM runs)") == [(3 * 16,), (0,)]


def test_a_file_of_format_3_opens_whole(tmp_path):
    shutil.copy(Path(__file__).with_name("format3.store"), tmp_path / "store.sqlite")
    study = read_study(tmp_path)
    (run,) = study.runs.itertuples()
    assert (run.x, run.f_at_x, run.f, run.saw_residuals) == ("[0.5, 1.0]", 3, 2, True)
    assert (run.violation, run.violation0, study.problems.n_constraints[0]) == (1e-5, 100, 1)
    assert study.violations("p", "s").tolist() == [100, 1e-5, 0, 1]
    np.testing.assert_array_equal(study.history("p", "s"), [np.nan, 3, 2, np.nan])
    np.testing.assert_array_equal(study.curve("p", "s"), [np.nan, 3, 3, 3])
    assert np.isnan(read_study(tmp_path, feasibility=0).runs.f_at_x[0])


def test_format_2_is_migrated_whole(tmp_path):
    shutil.copy(Path(__file__).with_name("format2.store"), tmp_path / "store.sqlite")
    before = read_study(tmp_path).runs
    with open_store(tmp_path) as store:
        assert store.finished(run[0] for run in rows(tmp_path, "runs"))
    pd.testing.assert_frame_equal(read_study(tmp_path).runs, before)


def test_numpys_scalars_are_stored_as_what_they_are(tmp_path):
    problem = ProblemInfo("p", "p", np.int64(2), f_star=np.float32(0.5), inexact=np.bool_(False))
    spelt = ProblemInfo("q", "q", 2, inexact="False", certified="np.True_")  # as once written
    write_study(tmp_path, [problem, spelt], [Run("p", "a", 0, Status.BUDGET, np.ones(1))])
    problems = read_study(tmp_path).problems
    assert problems[["n", "inexact", "certified"]].values.tolist() == [
        [2, False, False],
        [2, False, True],
    ]
    assert problems.f_star[0] == 0.5
