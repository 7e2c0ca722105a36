"""A folder with a user's own problems and solvers, and ways to run the harness in it."""

import gc
import os
import subprocess
import sys
import textwrap
import time
from contextlib import suppress

import psutil
import pytest
from threadpoolctl import threadpool_limits

import trbbench
from trbbench.report.figures.drawing import Drawing
from trbbench.report.figures.profile_sheet import Sheet

OBJECTIVES = """
import numpy as np

def bowl(x):
    return float(np.sum((x - 1) ** 2))
"""

# Every solver notes its start in started.log: solver, problem, process id.
PRELUDE = """
import os, sys, time
from pathlib import Path
import numpy as np

HERE = Path(__file__).parent

def note(name, problem):
    with open(HERE / "started.log", "a") as log:
        print(name, problem.id, os.getpid(), file=log)

def walk(problem, steps=3):
    note("walk", problem)
    for step in range(steps):
        problem.fun(problem.x0 + step / 4)

def gated(problem):
    'Hangs on n = 2, in compiled code and with a child, until the file `open` exists.'
    problem.fun(problem.x0)
    if problem.n == 2 and not (HERE / "open").exists():
        import ctypes, subprocess
        subprocess.Popen([sys.executable, "-c", "import time; time.sleep(300)"])
        note("hung", problem)
        ctypes.PyDLL(None).sleep(300)
    note("gated", problem)
"""


class Lab:
    def __init__(self, folder):
        self.folder, self.out, self._commands = folder, folder / "out", []
        self.write("objectives.py", OBJECTIVES)
        self.catalogue()
        self.solvers()

    def write(self, name, text):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(textwrap.dedent(text))
        return path

    def catalogue(self, sizes=(2,), maxfev=50, more=""):
        """Bowls that start at 0, where f = n."""
        row = '[[problem]]\nobjective = "objectives.py:bowl"\nx0 = 0\nrho_beg = 0.25\n'
        rows = [f"{row}n = {n}\nmaxfev = {maxfev}\n{more}\n" for n in sizes]
        return self.write("bowls.toml", "".join(rows))

    def solvers(self, text="", name="mine.py"):
        return self.write(name, PRELUDE + textwrap.dedent(text))

    def run(self, solvers, **given):
        defaults = {"suite": "bowls.toml", "out": self.out, "jobs": 1, "quiet": True}
        return trbbench.run_experiment(solvers=solvers, **defaults | given)

    def started(self, name=None):
        log = self.folder / "started.log"
        lines = [line.split() for line in log.read_text().splitlines()] if log.exists() else []
        return [line for line in lines if name in (None, line[0])]

    def spawn(self, *args, **given):
        command = subprocess.Popen(
            [sys.executable, *map(str, args)],
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            **given,
        )
        self._commands.append(command)
        return command

    def start(self, *args, **given):
        return self.spawn("-m", "trbbench", *args, **given)

    def cli(self, *args, **given):
        command = self.start(*args, **given)
        output = command.communicate(timeout=300)[0]
        return command.returncode, output

    def arguments(self, solvers):
        return "run", "--suite", "bowls.toml", "--solvers", solvers, "--out", self.out, "--jobs", 1

    @staticmethod
    def wait_for(condition):
        deadline = time.monotonic() + 120
        while not (result := condition()):
            assert time.monotonic() < deadline, "it never happened"
            time.sleep(0.02)
        return result

    @staticmethod
    def gone(processes):
        for process in processes:
            with suppress(psutil.NoSuchProcess):
                if process.status() != psutil.STATUS_ZOMBIE:
                    return False
        return True

    def close(self):
        for command in self._commands:
            command.kill()
            command.wait()
            command.stdout.close()


@pytest.fixture
def lab(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    lab = Lab(tmp_path)
    yield lab
    lab.close()


@pytest.fixture
def undrawn(monkeypatch):
    """Skip the drawing, which is most of a report's time. Gives the sheets by name."""
    sheets = {}

    def files(sheet):
        sheets[sheet.name] = sheet
        return {f"figures/{sheet.name}.{kind}": b"" for kind in ("png", "pdf", "svg")}

    monkeypatch.setattr(Sheet, "files", files)
    monkeypatch.setattr(Drawing, "files", files)
    return sheets


def pytest_collection_finish():
    """Every library is loaded by now, and these settings only save time."""
    threadpool_limits(1)  # each core has its own pytest, and idle threads of BLAS spin
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # likewise in the programs that tests start
    gc.freeze()  # or each full collection walks through all those libraries
