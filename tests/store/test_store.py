"""What is answered from the store, and what becomes of a store that cannot be used."""

import errno
import os
import shutil
import sqlite3
from contextlib import closing

import numpy as np
import pytest

from trbbench.experiment import solvers, versions
from trbbench.experiment.lookup import find_solver
from trbbench.runner.store import ProblemInfo, Run, StoreError, read_study, write_study
from trbbench.store.database import lock_folder
from trbbench.store.status import Status


def change(path, statement):
    with closing(sqlite3.connect(path)) as db, db:
        db.execute(statement)


def test_each_change_reruns_what_it_touches_and_earlier_runs_stay(lab):
    lab.solvers("def other(problem): note('other', problem)", name="other.py")
    both = ["mine.py:walk", "other.py:other"]

    def rerun(solvers=both, **given):
        before = len(lab.started())
        runs = lab.run(solvers, **given)
        assert len(runs) == len(solvers) * given.get("repeats", 1)
        return sorted(line[0] for line in lab.started()[before:])

    assert rerun() == ["other", "walk"]
    assert rerun() == rerun(timeout=99) == rerun([lab.folder.as_posix() + "/mine.py:walk"]) == []
    assert rerun(repeats=2) == ["other", "walk"]
    assert rerun([{"name": "mine.py:walk", "options": {"steps": 4}}, both[1]]) == ["walk"]
    assert (
        rerun(maxfev=2) == rerun(variants=[{"kind": "rounding", "digits": 2}]) == ["other", "walk"]
    )
    assert rerun() == []
    lab.solvers("# edited")
    assert rerun() == ["walk"]
    lab.write("objectives.py", "def bowl(x): return 7.0")
    assert rerun() == ["other", "walk"]
    assert read_study(lab.out).runs.f[0] == 7


def test_a_built_in_solver_is_identified_by_its_own_code_and_libraries(tmp_path, monkeypatch):
    for part in ("solver", "adapters", "report"):
        ignore = shutil.ignore_patterns("__pycache__")
        shutil.copytree(solvers.PACKAGE / part, tmp_path / part, ignore=ignore)
    monkeypatch.setattr(solvers, "PACKAGE", tmp_path)
    installed = {}
    monkeypatch.setattr(versions, "installed_version", lambda name: installed.get(name, "1"))
    names, known = ["trb", "trb-ball", "bobyqa", "lbfgsb"], set()

    def changed(file=None):
        if file:
            (tmp_path / file).write_text((tmp_path / file).read_text() + "# edited\n")
        now = {find_solver(name, tmp_path).identity: name for name in names}
        fresh = [name for identity, name in now.items() if identity not in known]
        known.update(now)
        return fresh

    assert changed() == names
    assert changed("report/__init__.py") == []
    assert changed("solver/kernels/__init__.py") == ["trb", "trb-ball"]
    assert changed("adapters/pdfo.py") == ["bobyqa"]
    installed["pdfo"] = "2"
    assert changed() == ["bobyqa"]
    installed["numpy"] = "2"
    assert changed() == names


def test_a_worker_with_other_libraries_than_the_plan_refuses_the_run(lab, monkeypatch):
    monkeypatch.setattr(versions, "installed_version", lambda name: "0.0.1")
    run = lab.run("mine.py:walk").iloc[0]
    assert (run.status, run.nfev) == ("error", 0)
    assert "0.0.1" in run.message and np.__version__ in run.message


def test_runs_come_back_as_they_were_written(tmp_path):
    folder, label = tmp_path / "a b?#%", "x'); DROP TABLE runs; --"
    history = np.array([3.0, np.nan, 1e-300])
    runs = [Run("p", label, 0, Status.BUDGET, history), Run("p", "b", 0, Status.SKIPPED)]
    write_study(folder, [ProblemInfo("p", "p", 2)], runs)
    study = read_study(folder)
    assert study.runs.solver.tolist() == [label, "b"]
    np.testing.assert_array_equal(study.runs.f, [1e-300, np.nan])
    np.testing.assert_array_equal(study.history("p", label, 0), history)


@pytest.mark.parametrize(
    ("harm", "message"),
    [
        (lambda path: change(path, "PRAGMA user_version = 99"), "newer trbbench"),
        (lambda path: change(path, "PRAGMA application_id = 0"), "not a trbbench store"),
        (lambda path: path.write_bytes(b"a shopping list" * 99), "damaged"),
        (lambda path: path.write_bytes(b"x"), "damaged"),
        (lambda path: path.write_bytes(path.read_bytes()[:6000]), "damaged"),
        (lambda path: path.write_bytes(path.read_bytes()[:-4096] + b"\xff" * 4096), "damaged"),
    ],
)
def test_an_unusable_store_is_named_and_left_untouched(lab, harm, message):
    write_study(lab.out, [ProblemInfo("p", "p", 2)], [Run("p", "s", 0, Status.SKIPPED)])
    path = lab.out / "store.sqlite"
    harm(path)
    before = path.read_bytes()
    for use in (lambda: lab.run("mine.py:walk"), lambda: read_study(lab.out)):
        with pytest.raises(StoreError, match=rf"store\.sqlite .*{message}"):
            use()
    assert path.read_bytes() == before


@pytest.mark.parametrize("number", [errno.ENOLCK, errno.ENOSYS])
def test_a_file_system_without_locks_is_named(tmp_path, monkeypatch, number):
    def refuse(*arguments):
        raise OSError(number, os.strerror(number))

    with lock_folder(tmp_path):  # so that SQLite finds it busy, as it does without locks
        monkeypatch.setattr(os, "lockf", refuse)
        with pytest.raises(StoreError, match="has no file locks"), lock_folder(tmp_path):
            pass


def test_a_damaged_history_is_noticed_and_made_again(lab):
    lab.run("mine.py:walk")
    change(lab.out / "store.sqlite", "UPDATE runs SET history = zeroblob(24)")
    with pytest.raises(StoreError, match="damaged"):
        read_study(lab.out).history("bowls/bowl-2", "mine.py:walk", 0)
    lab.run("mine.py:walk")
    assert read_study(lab.out).history("bowls/bowl-2", "mine.py:walk", 0)[0] == 2
