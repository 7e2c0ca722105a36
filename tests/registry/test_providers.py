"""The outside collections, really run. A test skips where its collection is absent."""

import json
import os
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from trbbench.inputs import InputError
from trbbench.registry import load_suite, providers
from trbbench.registry.providers import sif

REFERENCE = json.loads((Path(__file__).parents[1] / "data" / "reference.json").read_text())


def require(name):
    try:
        providers.get(name).names()
    except InputError as error:
        pytest.skip(str(error))
    return name


@pytest.fixture(params=["pycutest", "s2mpj"])
def provider(request):
    return require(request.param)


@pytest.fixture
def load(tmp_path, provider):
    def load(table, text):
        path = tmp_path / "mine.toml"
        path.write_text(f'[[{table}]]\nprovider = "{provider}"\n{text}')
        return load_suite(path)

    return load


def test_check_proves_the_provider(provider):
    assert providers.check(provider) == (provider, True, "ROSENBR gave f(x0) = 24.2")


@pytest.mark.parametrize("params", ["N = 12, M = 6", "m = 6, n = 12"])
def test_parameters_in_any_order_and_case(load, params):
    (problem,) = load("problem", f'objective = " explin2 "\nparams = {{ {params} }}')
    assert problem.id == "mine/explin2-12"
    row = next(row for row in REFERENCE if row["id"] == "table6/explin2-12")
    for point in row["points"]:
        assert problem.fun(point["x"]) == pytest.approx(point["f"], rel=1e-8)


def test_size_that_the_file_does_not_list_evaluates_in_another_process(load):
    (problem,) = load("problem", 'objective = "ARWHEAD"\nparams = { N = 7 }')
    assert (problem.n, problem.bounded, problem.fun(problem.x0)) == (7, False, 18)
    code = "import pickle, sys; p = pickle.load(sys.stdin.buffer); print(p.fun([2] * 7))"
    out = subprocess.check_output([sys.executable, "-c", code], input=pickle.dumps(problem))
    assert float(out) == 6 * (64 - 8 + 3)


def test_fixed_variables_are_removed(load):
    (problem,) = load("problem", 'objective = "BOX2"')  # Box's function with x3 = 1
    assert problem.n == 2
    assert problem.fun([1, 10]) == pytest.approx(0, abs=1e-15)


def test_selection_by_size_and_kind(load):
    chosen = load("select", 'kind = "bounded"\nmax_n = 1\nrho_beg = 1')
    assert [(p.id, p.rho_beg) for p in chosen] == [("mine/bqp1var-1", 0.25)]
    with pytest.raises(InputError, match="no problem matches"):
        load("select", 'kind = "bounded"\nmax_n = 1\nexclude = ["bqp*"]')


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('objective = "ROSENBRR"', "did you mean 'ROSENBR'"),
        ('objective = "ARWHEAD"\nparams = { NN = 3 }', "did you mean 'N'"),
        ('objective = "ARWHEAD"\nparams = { N = "3" }', "must be a number"),
        ('objective = "ARWHEAD"\nparams = { N = 3.5 }', "whole number"),
        ('objective = "ARWHEAD"\nparams = { N = 1000000000 }', "limit"),
        ('objective = "ROSENBR"\nn = 3', "has 2 free variables"),
    ],
)
def test_bad_rows(load, text, message):
    with pytest.raises(InputError, match=message):
        load("problem", text)


def test_table_6_through_cutest_is_the_native_table():
    require("pycutest")
    random = np.random.default_rng(0)
    for real, native in zip(load_suite("table6-pycutest"), load_suite("table6"), strict=True):
        for field in ("id", "rho_beg", "rho_end", "maxfev", "f_star", "certainty", "note"):
            assert getattr(real, field) == getattr(native, field)
        for field in ("x0", "lower", "upper"):
            np.testing.assert_allclose(getattr(real, field), getattr(native, field), rtol=1e-15)
        assert real.fingerprint != native.fingerprint
        for step in random.standard_normal((20, real.n)):
            x = np.clip(real.x0 + step, real.lower, real.upper)
            assert real.fun(x) == pytest.approx(native.fun(x), rel=1e-12, abs=1e-12), real.id


def check_cutest(**environment):
    code = "from trbbench.registry import providers; print(providers.check('pycutest'))"
    return subprocess.Popen(
        [sys.executable, "-c", code],
        env=os.environ | {key: str(value) for key, value in environment.items()},
        stdout=subprocess.PIPE,
        text=True,
    )


def test_half_built_entry_is_rebuilt_once_by_two_processes(tmp_path):
    require("pycutest")
    providers.check("pycutest")
    for entry in Path(os.environ["PYCUTEST_CACHE"]).glob("*/trb_ROSENBR_*"):
        (tmp_path / entry.parent.name / entry.name).mkdir(parents=True)
    for process in [check_cutest(PYCUTEST_CACHE=tmp_path) for _ in range(2)]:
        assert "ok=True" in process.communicate()[0]


def test_missing_cutest_says_how_to_get_it(tmp_path):
    printed = check_cutest(MASTSIF=tmp_path / "absent", PYCUTEST_CACHE=tmp_path).communicate()[0]
    assert "ok=False" in printed
    assert "pip install pycutest" in printed


def test_parameters_are_written_in_their_columns():
    text = (
        "*IE N                   12             $-PARAMETER\n"
        " IE N                   1200           $-PARAMETER\n"
        " RE C                   5.0            $-PARAMETER     original value\n"
    )
    assert sif.with_parameters(text, {"C": 2, "N": 7}) == text.replace("1200", "7   ").replace(
        "5.0", "2.0"
    )
