"""Every built-in row against values from outside implementations; see tests/data/README.md."""

import json
import pickle
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

from trbbench.registry import list_suites, load_suite, prepare, published

DATA = Path(__file__).parents[1] / "data"
REFERENCE = json.loads((DATA / "reference.json").read_text())
MORE_WILD = json.loads((DATA / "more_wild.json").read_text())


@pytest.fixture(scope="module")
def problems():
    return {problem.id: problem for problem in load_suite("all") + load_suite("more-wild")}


def ids(suite):
    return [problem.id for problem in load_suite(suite)]


@pytest.mark.parametrize("row", REFERENCE + MORE_WILD, ids=lambda row: row["id"])
def test_start_and_values(problems, row):
    problem = problems[row["id"]]
    np.testing.assert_allclose(problem.x0, row["x0"], rtol=1e-15, atol=1e-16)
    for point in row["points"]:
        assert problem.fun(point["x"]) == pytest.approx(point["f"], rel=1e-10, abs=1e-10)


@pytest.mark.parametrize("row", REFERENCE, ids=lambda row: row["id"])
def test_set_up(problems, row):
    problem = problems[row["id"]]
    assert problem.lower.tolist() == [-np.inf if v is None else v for v in row["lower"]]
    assert problem.upper.tolist() == [np.inf if v is None else v for v in row["upper"]]
    assert (problem.n, problem.maxfev) == (row["n"], row["maxfev"])
    assert (problem.rho_beg, problem.rho_end) == (row["rho_beg"], 1e-6)
    assert problem.f_star == row.get("f_star", problem.f_star)
    assert problem.true_fun is None


def test_suites_hold_the_rows_in_the_order_of_the_paper():
    assert ids("all") == [row["id"] for row in REFERENCE]
    assert ids("small") == ids("table2") + ids("table4")
    assert ids("medium") == ids("table3") + ids("table5")
    assert ids("cutest") == ids("table6")
    assert ids("more-wild") == [row["id"] for row in MORE_WILD]
    assert (len(REFERENCE), len(MORE_WILD)) == (147, 53)
    assert {"all", "table2", "table6-pycutest", "s2mpj"} < set(list_suites())


@pytest.mark.parametrize("number", range(1, 7))
def test_published_tables_have_our_ids(number):
    assert list(published(number)["problem"]) == ids(f"table{number if number > 1 else 6}")


def test_table_1_differs_from_the_problems_in_its_three_misprints_only(problems):
    differing = []
    for row in published(1).fillna(0).itertuples():
        problem = problems[row.problem]
        low, up = np.isfinite(problem.lower), np.isfinite(problem.upper)
        ours = problem.n, sum(low & ~up), sum(up & ~low), sum(low & up)
        if ours != (row.n, row.lbound, row.ubound, row.both):
            differing.append(row.name)
        assert problem.f_star == row.f_star
    assert differing == ["explin2", "hs1", "oslbqp"]


def test_every_row_says_how_sure_it_is():
    counts = Counter(problem.certainty for problem in load_suite("all"))
    assert counts == {"confirmed": 115, "value-only": 15, "assumed": 16, "unidentified": 1}


def test_problems_pickle_small_even_after_use(problems):
    problem = problems["table3/chebyquad-100"]
    prepare([problem])
    value = problem.fun(problem.x0)
    data = pickle.dumps(problem)
    assert len(data) < 4000
    assert pickle.loads(data).fun(problem.x0) == value
    assert pickle.loads(data).fingerprint == problem.fingerprint
