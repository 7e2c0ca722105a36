"""Constraints in catalogues, in outside collections and under variants."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy.optimize import Bounds, minimize

from trbbench.inputs import InputError
from trbbench.registry import apply_variants, load_suite, providers
from trbbench.registry.providers import cutest

MODEL = """
def f(x): return x[0] + 2 * x[1]
def disc(x, radius): return x @ x - radius**2
"""
DISC = '{ function = "model.py:disc", params = { radius = 2 }, upper = 0 }'


@pytest.fixture
def load(tmp_path):
    (tmp_path / "model.py").write_text(MODEL)

    def load(*tables):
        row = f'objective = "model.py:f"\nx0 = [3, 0]\nconstraints = [{", ".join(tables)}]'
        (tmp_path / "mine.toml").write_text(f"[[problem]]\n{row}")
        return load_suite(tmp_path / "mine.toml")[0]

    return load


def collection(name):
    try:
        providers.get(name).names()
    except InputError as error:
        pytest.skip(str(error))


def test_a_catalogue_gives_scipys_constraints(load):
    problem = load(DISC, "{ matrix = [1, -1], equals = 0 }")
    assert [problem.violation(x) for x in ([3, 0], [1, 0.5], [1, 1])] == [5, 0.5, 0]
    found = minimize(problem.fun, problem.x0, constraints=problem.constraints)
    np.testing.assert_allclose(found.x, -np.sqrt(2), rtol=1e-5)
    others = [
        load(),
        load(DISC),
        load(DISC.replace("= 2", "= 3")),
        load(DISC.replace("= 0", "= 1")),
    ]
    assert len({p.fingerprint for p in others}) == len({p.identity for p in others}) == 4


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("{ upper = 0 }", "one of the keys 'function' and 'matrix'"),
        ("{ matrix = [1, 1] }", "either the key 'equals'"),
        ("{ matrix = [1, 1], equals = 0, upper = 1 }", "either the key 'equals'"),
        ("{ matrix = [[1, 1], [1]], upper = 1 }", "n = 2 finite numbers"),
        ("{ matrix = [], upper = 1 }", "n = 2 finite numbers"),
        ("{ matrix = [1, 1], upper = [1, 2] }", "2 limits, but 'matrix' has 1 rows"),
        ("{ matrix = [1, 1], lower = 2, upper = 1 }", "no value lies between"),
        ("{ matrix = [1, 1], upper = nan }", "no value lies between"),
        ('{ function = "model.py:disc", upper = 0 }', "'function' and 'params' do not fit"),
    ],
)
def test_bad_constraints_are_named(load, table, message):
    with pytest.raises(InputError, match=f"constraint 2: .*{message}"):
        load(DISC, table)


def test_variants_keep_the_feasible_set(load):
    plain = load(DISC, "{ matrix = [[1, -3], [5, 1]], upper = [0, 1] }")
    moves = [{"kind": "scaling", "ratio": 16}, {"kind": "permutation", "seed": 1}]
    (moved,) = apply_variants([plain], [{"kind": "noise", "absolute": 0.1}, *moves])
    assert moved.x0.tolist() != plain.x0.tolist()
    assert moved.violation(moved.x0) == plain.violation(plain.x0) == 14
    seen = [moved.constraints[0].fun(moved.x0)[0] for _ in range(100)]
    assert (np.mean(seen), np.std(seen)) == pytest.approx((5, 0.1), abs=0.03)


@pytest.mark.parametrize("provider", ["s2mpj", "pycutest"])
def test_a_collection_gives_the_textbooks_constraints(tmp_path, provider):
    collection(provider)
    rows = ", ".join(f'{{ objective = "{name}" }}' for name in ("HS71", "HS14", "HS35MOD"))
    path = tmp_path / "a.toml"
    path.write_text(f'defaults = {{ provider = "{provider}" }}\nproblem = [{rows}]')
    hs71, hs14, fixed = load_suite(path)
    assert hs71.violation([1, 5, 5, 1]) == 12  # the sum of squares must be 40
    assert hs71.violation([1, 1, 19**0.5, 19**0.5]) == pytest.approx(6)  # the product, 25 or more
    assert (hs14.violation([0, 0]), hs14.violation([3, 2])) == pytest.approx((1, 5.25))
    assert len(hs14.constraints) == 2 and len(hs14.constraint_functions) == 1
    assert fixed.violation([1, 2]) == pytest.approx(2.5)  # x1 + x2 + 2 x3 <= 3, with x2 = 0.5
    path.write_text(f'[[select]]\nprovider = "{provider}"\nkind = "constrained"\nmax_n = 1')
    assert all(problem.constraints for problem in load_suite(path))


def test_slsqp_reaches_each_minimum_of_hs():
    collection("s2mpj")
    problems = load_suite("hs")
    assert len(problems) == 63
    for problem in problems:
        assert problem.constraints and problem.maxfev == 200 * (problem.n + 1)
        if problem.n <= 5:  # the others take seconds
            given = {"bounds": Bounds(problem.lower, problem.upper), "options": {"ftol": 1e-13}}
            x = minimize(problem.fun, problem.x0, constraints=problem.constraints, **given).x
            assert problem.violation(x) < 1e-4, problem.id
            assert problem.fun(x) == pytest.approx(problem.f_star, rel=1e-4, abs=1e-5), problem.id


def test_cutests_linear_rows_lose_their_constants():
    """On a stand-in for pycutest's problem, since CUTEst itself is seldom installed."""

    def cons(x, gradient=False):
        values = np.array([x @ x, x[0] - 2 * x[1] + 1])
        return (values, np.array([2 * x, [1, -2]])) if gradient else values

    limits = {"cl": np.array([-1e20, 0]), "cu": np.array([4.0, 0])}
    line, disc = cutest._constraints(
        SimpleNamespace(
            x0=np.array([3.0, 1]), m=2, is_linear_cons=[False, True], cons=cons, **limits
        )
    )
    assert (line.A.tolist(), line.lb.tolist(), line.ub.tolist()) == ([[1, -2]], [-1], [-1])
    assert (disc.fun(np.array([1, 2])).tolist(), disc.ub.tolist()) == ([5], [4])
