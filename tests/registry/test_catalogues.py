import dataclasses
import pickle
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from trbbench.inputs import InputError
from trbbench.registry import load_suite, prepare

CODE = """
def sphere(x, centre=0.0):
    return ((x - centre) ** 2).sum(keepdims=True)

def ramp(n):
    return range(n)
"""
ROW = '[[problem]]\nobjective = "own.py:sphere"\n'


@pytest.fixture
def load(tmp_path):
    (tmp_path / "own.py").write_text(CODE)

    def load(text, name="mine.toml", encoding="utf-8"):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return load_suite(tmp_path / name)

    return load


def test_defaults(load):
    (problem,) = load(ROW + "x0 = [3, -4]")
    assert (problem.id, problem.name, problem.n) == ("mine/sphere-2", "sphere", 2)
    assert (problem.rho_beg, problem.rho_end, problem.maxfev) == (0.4, 1e-6, 1000)
    assert (problem.bounded, problem.certainty, problem.f_star) == (False, "", None)
    assert problem.fun([3, -4]) == 25
    with pytest.raises(ValueError, match="shape"):
        problem.fun([3])


@pytest.mark.parametrize(
    ("text", "x0", "rho_beg"),
    [
        ("x0 = [5, 0.25]\nlower = 0", [5, 0.25], 0.25),
        ("x0 = [5, 1e-9]\nlower = 0", [5, 0.005], 0.005),
        ("x0 = [5, 1]\nlower = [0, 1]\nupper = [0.125, 1]", [0.125, 1], 0.0625),
        ("x0 = [0.1, 0.9, 0, 2]\nlower = 0\nupper = 1\nrho_beg = 0.25", [0.25, 0.75, 0, 1], 0.25),
    ],
)
def test_start_and_radius_fit_the_box(load, text, x0, rho_beg):
    (problem,) = load(ROW + text)
    assert (problem.x0.tolist(), problem.rho_beg) == (x0, rho_beg)


def test_a_moved_start_is_remarked_on_and_own_defaults_leave_it(load, tmp_path):
    (moved,) = load(ROW + "x0 = [3, 0.0001]\nlower = 0\nrho_beg = 0.5")
    assert moved.remark == "start moved from 0.0001 to 0.5 in variable 2"
    (kept,) = load_suite(tmp_path / "mine.toml", own_defaults=True)
    assert (kept.x0.tolist(), kept.remark) == ([3, 0.0001], "")


def test_defaults_table_params_and_start_function(load):
    defaults = '[defaults]\nmaxfev = 7\nx0 = "own.py:ramp"\n'
    first, second = load(f"{defaults}{ROW}n = 3\nparams = {{ centre = 1 }}\n{ROW}n = 2\nmaxfev = 9")
    assert (first.fun(first.x0), first.maxfev, second.maxfev) == (2, 7, 9)


def test_untidy_file_gives_the_same_problem(load):
    (clean,) = load(ROW + "x0 = [1, 2]\nrho_beg = 0.5")
    text = '[[Problem]]\r\nOBJECTIVE = " own.py : Sphere "\r\n"X0 " = [1, 2]\r\nRho-Beg = 0.5\r\n'
    (untidy,) = load(text, encoding="utf-16")
    assert (untidy.id, untidy.fingerprint) == (clean.id, clean.fingerprint)


def test_objective_is_found_from_another_folder_and_process(load, tmp_path, monkeypatch):
    load(ROW + "x0 = [1, 2]")
    monkeypatch.chdir(tmp_path.parent)
    data = pickle.dumps(load_suite(f"{tmp_path.name}/mine.toml")[0])
    code = "import pickle, sys; p = pickle.load(sys.stdin.buffer); print(p.fun(p.x0))"
    assert float(subprocess.check_output([sys.executable, "-c", code], input=data, cwd="/")) == 5


def test_fingerprint_sees_each_change(load, tmp_path):
    base = ROW + "x0 = [1, 2]\n"
    changes = ["", "lower = -9", "upper = 9", "rho_beg = 1", "rho_end = 1e-3", "maxfev = 5"]
    changes += ["params = { centre = 1 }", '[[variant]]\nkind = "rounding"\ndigits = 3']
    prints = [load(base + change)[0].fingerprint for change in changes]
    prints.append(load(ROW + "x0 = [1, 3]")[0].fingerprint)
    assert load(base + 'note = "a remark"')[0].fingerprint == prints[0]
    (tmp_path / "own.py").write_text(CODE.replace("** 2", "** 4"))
    (edited,) = load(base)
    prints += [edited.fingerprint, dataclasses.replace(edited, fun=lambda x: 0).fingerprint]
    assert len(set(prints)) == len(prints)


def test_named_catalogue_stands_beside_what_it_includes(load):
    load(ROW + "x0 = [1]", name="plain.toml")
    load(
        'name = "noisy"\ninclude = "plain.toml"\n[[variant]]\nkind = "noise"\nabsolute = 1',
        "b.toml",
    )
    both = load('include = ["plain.toml", "b.toml"]')
    assert [problem.id for problem in both] == ["plain/sphere-1", "noisy/plain/sphere-1"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no problem in it"),
        ("version = 2\nnew_key = 1", "version 2 is newer"),
        ("[[problems]]", "did you mean 'problem'"),
        ("[problem]\nn = 2", "'problem' must be a list of tables"),
        ('include = "mine.toml"', "includes itself"),
        ('include = "tabel2"', "did you mean 'table2'"),
        ('include = ["table4", "small"]', "two problems have the id"),
        ("[[problem]]\nx0 = [1]", "'objective' is missing"),
        (ROW, "'x0' is missing"),
        (ROW + "x0 = 1", "'n' is missing"),
        (ROW + "x0 = []", "'n' must be from 1"),
        (ROW + "x0 = 1\nn = 1000000000000", "limit of 5000"),
        (ROW + "x0 = [1]\nn = 2", "'x0': has shape"),
        (ROW + "x0 = [nan]", "'x0': contains nan"),
        (ROW + "x0 = [inf]", "'x0' must be finite"),
        (ROW + 'x0 = "own.py:sphere"\nn = 2', "'x0': .* failed"),
        (ROW + "x0 = [1, 1]\nlower = [0, 3]\nupper = 2", "variable 2 no value"),
        (ROW + "x0 = [1]\nlower = inf", "variable 1 no value"),
        (ROW + "x0 = [1]\nlower = 0\nupper = 1\nrho_beg = 0.6", "half the narrowest width"),
        (ROW + "x0 = [1]\nrho_beg = nan", "'rho_beg' must be positive"),
        (ROW + "x0 = [1]\nrho_end = 1", "'rho_end' must be in"),
        (ROW + "x0 = [1]\nmaxfev = 0", "'maxfev' must be at least 1"),
        (ROW + "x0 = [1]\nrhobeg = 1", "did you mean 'rho_beg'"),
        (ROW + 'x0 = [1]\nname = ""', "'name' must have"),
        (ROW + 'x0 = [1]\ncertainty = "sure"', "unknown certainty"),
        (ROW + "x0 = [1]\nparams = { center = 1 }", "'params' do not fit"),
        (ROW.replace("sphere", "spere") + "x0 = [1]", "'objective': .*did you mean 'sphere'"),
        ('[[select]]\nprovider = "cutest"', "did you mean 'pycutest'"),
        pytest.param("[[problem]]\n" * 10_001, "limit of 10000 problems", id="too many"),
    ],
)
def test_faults_name_the_file_and_the_key(load, text, message):
    with pytest.raises(InputError, match=rf"mine\.toml: .*{message}"):
        load(text)


def test_work_on_the_source_does_not_grow_with_the_rows(load, monkeypatch):
    reads, read_bytes = [], Path.read_bytes
    monkeypatch.setattr(Path, "read_bytes", lambda path: reads.append(path) or read_bytes(path))
    problems = load("".join(f'{ROW}name = "p{i}"\nx0 = [{i}]\n' for i in range(1000)))
    assert len({problem.fingerprint for problem in problems}) == 1000
    assert len(reads) == 2  # one to import the file, one to hash it


@pytest.mark.parametrize("name", ["rosenbrock", "osborne2", "rosenbrok"])
def test_built_in_objective_that_does_not_fit_is_refused(load, name):
    problems = load(
        f'[[problem]]\nobjective = "trbbench.objectives.more_wild:{name}"\nx0 = [1, 2, 3]'
    )
    with pytest.raises(InputError, match=f"mine/{name}-3"):
        prepare(problems)


def test_loading_imports_nothing_heavy():
    code = (
        "import sys, trbbench; [p.fingerprint for p in trbbench.load_suite(' ALL ')]\n"
        "assert not {'numba', 'pandas', 'scipy'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


def test_objective_compiles_where_no_cache_can_be_written():
    # numba has no place for the cache of a function without a file, as in a read-only system.
    from trbbench.objectives.compiled import objective

    assert objective(eval("lambda x: x[0] / x[1]"))([1, 0]) == np.inf


def test_example_in_the_manual(tmp_path):
    manual = (Path(__file__).parents[2] / "docs" / "catalogues.md").read_text(encoding="utf-8")
    for name, text in re.findall(r"```\w+\n# (\w+\.\w+)\n(.*?)```", manual, re.DOTALL):
        (tmp_path / name).write_text(text)
    valley, bowl = load_suite(tmp_path / "mine.toml")
    assert (valley.id, bowl.id) == ("mine/valley-2", "mine/bowl-10")
    assert (valley.fun(valley.x0), bowl.fun(bowl.x0)) == pytest.approx((24.2, 40))
    assert len(load_suite(tmp_path / "noisy.toml")) == 52 + 2
