"""The key of a run of our solver covers the code that its method can reach, and no other."""

import shutil
import sys
from pathlib import Path

import pytest

from trbbench import load_suite
from trbbench.adapters.builtin import BUILTIN
from trbbench.experiment import solvers
from trbbench.experiment.lookup import find_solver

OURS = [name for name, adapter in BUILTIN.items() if not adapter.package]
PLUS = [name for name in OURS if BUILTIN[name].method == "plus"]
POWELL = [name for name in OURS if BUILTIN[name].method == "powell"]


@pytest.fixture
def retired_by(tmp_path, monkeypatch):
    """Adds a line to files in a copy of the package, and names the solvers whose key changes."""
    for part in ("solver", "adapters"):
        ignore = shutil.ignore_patterns("__pycache__")
        shutil.copytree(solvers.PACKAGE / part, tmp_path / part, ignore=ignore)
    monkeypatch.setattr(solvers, "PACKAGE", tmp_path)
    known = {name: find_solver(name, tmp_path).identity for name in OURS}

    def edit(*patterns, line="# edited"):
        for pattern in patterns:
            for path in [*(tmp_path / "solver").glob(pattern)] or [tmp_path / "solver" / pattern]:
                with path.open("a") as file:
                    print(line, file=file)
        before = dict(known)
        known.update({name: find_solver(name, tmp_path).identity for name in OURS})
        return [name for name in OURS if known[name] != before[name]]

    return edit


def test_an_edit_retires_only_the_solvers_that_reach_it(retired_by):
    assert "trb" in POWELL and "trb-plus" in PLUS
    assert retired_by("plus/**/*.py", "interface/methods/to_plus.py") == PLUS
    assert retired_by("kernels/local_fit.py", "kernels/dense_step.py") == PLUS
    assert retired_by("interface/methods/to_powell.py", "powell/infinity_norm.py") == POWELL
    assert retired_by("kernels/box_qp.py") == OURS
    assert retired_by("interface/problem/space.py") == OURS


def test_a_new_file_counts_once_it_is_imported(retired_by):
    assert retired_by("kernels/novel.py") == []
    retired_by("plus/__init__.py", line="from ..kernels import novel")
    assert retired_by("kernels/novel.py") == PLUS
    retired_by("powell/exits.py", line="from ..kernels import novel")
    assert retired_by("kernels/novel.py") == OURS


@pytest.mark.parametrize("name", OURS)
def test_every_file_that_a_run_executes_is_in_its_key(name):
    solve, problem = find_solver(name, Path()).load(), load_suite("more-wild")[0]
    executed, before = set(), sys.getprofile()
    sys.setprofile(lambda frame, *_: executed.add(frame.f_code.co_filename))
    try:
        solve(problem, maxfev=200)
    finally:
        sys.setprofile(before)
    folder = (solvers.PACKAGE / "solver").resolve()
    ours = {path for file in executed if (path := Path(file).resolve()).is_relative_to(folder)}
    assert ours and ours <= set(solvers._solver_files(BUILTIN[name].method))
