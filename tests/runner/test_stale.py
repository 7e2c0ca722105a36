"""Runs on other data, or by an older harness, do not stand beside new ones."""

import sqlite3
from contextlib import closing

import pytest

from trbbench.inputs import InputError
from trbbench.runner.store import read_study

FAR = {"name": "mine.py:walk", "label": "far", "options": {"steps": 5}}
READS = """
    from pathlib import Path
    CENTRE = float(Path(__file__).with_name("centre.txt").read_text())
    def bowl(x): return float(((x - CENTRE) ** 2).sum())
"""


def query(lab, statement):
    with closing(sqlite3.connect(lab.out / "store.sqlite")) as db, db:
        return db.execute(statement).fetchall()


@pytest.mark.parametrize(("centre", "f0", "f"), [("2", 8, 4.5), ("-1", 2, 2)])
def test_data_that_changed_is_noticed_when_a_solver_is_added(lab, capsys, centre, f0, f):
    lab.write("objectives.py", READS)
    lab.write("centre.txt", "1")
    lab.run("mine.py:walk")
    lab.write("centre.txt", centre)
    runs = lab.run(["mine.py:walk", FAR], quiet=False)
    assert (runs.f0.tolist(), runs.f[0]) == ([f0, f0], f)
    assert "objective has changed" in capsys.readouterr().out
    assert query(lab, "SELECT f FROM runs WHERE key LIKE 'retired %'") == [(0.5,)]


def test_a_listed_file_is_part_of_the_problem(lab):
    lab.write("objectives.py", READS)
    lab.catalogue(more='depends = ["*.txt"]')
    with pytest.raises(InputError, match=r"'depends': no file .* matches '\*\.txt'"):
        lab.run("mine.py:walk")
    for centre, f0 in [("1", 2), ("2", 8), ("1", 2)]:
        lab.write("centre.txt", centre)
        assert lab.run("mine.py:walk").f0[0] == f0
    assert len(lab.started()) == 2


def test_noise_is_not_taken_for_changed_data(lab):
    lab.write("objectives.py", "import secrets\ndef bowl(x): return secrets.randbits(50)")
    lab.run("mine.py:walk")
    query(lab, "UPDATE runs SET unrepeatable = 0")  # as in format 1
    lab.run(["mine.py:walk", FAR])
    assert len(lab.started()) == 2


def test_data_that_differs_between_workers_marks_the_problem(lab):
    lab.write("objectives.py", "import os\ndef bowl(x): return os.getpid()")
    lab.solvers("def last(problem):\n    walk(problem)\n    os._exit(1)")
    lab.run("mine.py:last,mine.py:walk")
    assert read_study(lab.out).problems.unrepeatable.all()


def test_a_run_without_an_answer_is_reused_unless_it_may_be_misjudged(lab):
    lab.run(["mine.py:walk", FAR])
    query(lab, "UPDATE runs SET judged = 'least', outside = solver = 'far'")
    assert lab.run(["mine.py:walk", FAR]).judged.tolist() == ["least", "answer"]


def test_a_library_is_part_of_a_solver_and_its_import_is_not_billed(lab, monkeypatch):
    lab.write(
        "site/slow_library.py",
        "import time\ntime.perf_counter = lambda t=time.perf_counter: t() + 1e6",
    )
    lab.write("site/slow-1.5.dist-info/METADATA", "Name: slow\nVersion: 1.5\n")
    lab.write("site/slow-1.5.dist-info/top_level.txt", "slow_library\n")
    monkeypatch.syspath_prepend(lab.folder / "site")
    lab.solvers("def wrapper(problem):\n    import slow_library\n    walk(problem)")

    def on_the_spot(problem):
        import psutil

        problem.fun([psutil.cpu_count(), 0])

    assert 0 <= lab.run(["mine.py:wrapper", on_the_spot]).seconds[0] < 1e5
    assert (
        read_study(lab.out).versions["slow"] == "1.5" and "psutil" in read_study(lab.out).versions
    )
