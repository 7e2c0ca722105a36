"""Variants and repeats, by the identities and the statistics that they must obey."""

import itertools
import pickle
from dataclasses import replace

import numpy as np
import pytest

from trbbench.inputs import InputError
from trbbench.registry import apply_variants, fresh, load_suite, prepare, repeat

ALL = {problem.id: problem for problem in load_suite("all")}
PLAIN = ALL["table4/hs107-9"]  # free, one-sided and two-sided variables
NOISE = {"kind": "noise", "relative": 1e-3}
KINDS = [
    NOISE,
    {"kind": "rounding", "digits": 3},
    {"kind": "failures", "probability": 0.3},
    {"kind": "perturbed-start", "size": 0.1},
    {"kind": "permutation"},
    {"kind": "scaling", "ratio": 1000},
]


def vary(*tables, problem=PLAIN):
    return apply_variants([problem], tables)[0]


def draws(problem, count=20):
    return np.array([problem.fun(problem.x0) for _ in range(count)])


def obeys_powell(problem):
    gaps = np.minimum(problem.x0 - problem.lower, problem.upper - problem.x0)
    slack = 2 * np.spacing(np.abs(problem.x0))
    wide = np.all(problem.upper - problem.lower >= 2 * problem.rho_beg)
    return wide and np.all((gaps == 0) | (gaps >= problem.rho_beg - slack))


@pytest.mark.parametrize(
    "table",
    [
        {"kind": "noise", "relative": 0, "absolute": 0},
        {"kind": "rounding", "digits": 17},
        {"kind": "failures", "probability": 0},
        {"kind": "perturbed-start", "size": 0},
        {"kind": "scaling", "ratio": 1},
    ],
    ids=lambda table: table["kind"],
)
def test_neutral_setting_changes_nothing(table):
    varied = vary(table)
    assert np.array_equal(varied.x0, PLAIN.x0)
    assert np.array_equal(draws(varied), draws(PLAIN))


@pytest.mark.parametrize(("key", "deviation"), [("relative", 0.242), ("absolute", 0.01)])
def test_noise_has_its_level(key, deviation):
    noisy = vary({"kind": "noise", key: 0.01}, problem=ALL["table2/rosenbrock-2"])
    values = draws(noisy, 4000)
    assert values.mean() == pytest.approx(24.2, abs=0.1 * deviation)
    assert values.std() == pytest.approx(deviation, rel=0.05)
    assert noisy.true_fun(noisy.x0) == pytest.approx(24.2, rel=1e-15)


def test_two_noises_are_independent():
    table = {"kind": "noise", "absolute": 1}
    assert draws(vary(table, table), 4000).std() == pytest.approx(2**0.5, rel=0.05)


def test_failures_and_rounding():
    assert np.isnan(draws(vary(KINDS[2]), 4000)).mean() == pytest.approx(0.3, abs=0.03)
    rounded = vary({"kind": "rounding", "digits": 2}, problem=ALL["table2/rosenbrock-2"])
    assert (rounded.fun([-1.2, 1]), rounded.fun([0, 3])) == (24, 900)


def test_each_run_starts_a_fresh_stream():
    problem = vary(NOISE, KINDS[2], KINDS[4])
    first = draws(problem)
    assert not np.array_equal(draws(problem), first, equal_nan=True)
    for again in (fresh(problem), pickle.loads(pickle.dumps(problem))):
        np.testing.assert_array_equal(draws(again), first)
        assert again.fingerprint == problem.fingerprint


def test_seeds_and_repeats_draw_other_noise():
    buried = vary(NOISE, KINDS[4])
    cases = [buried, repeat(buried, 1), repeat(buried, 2), vary(NOISE | {"seed": 1}, KINDS[4])]
    assert len({round(problem.fun(problem.x0), 9) for problem in cases}) == 4
    assert len({problem.fingerprint for problem in cases}) == 4


@pytest.mark.parametrize("tables", list(itertools.permutations(KINDS, 2)))
def test_any_two_compose(tables):
    varied, kinds = vary(*tables), {table["kind"] for table in tables}
    prepare([varied])
    assert varied.id == PLAIN.id
    assert obeys_powell(varied)
    assert (varied.true_fun is None) == kinds.isdisjoint({"noise", "rounding", "failures"})
    same_value = (varied.true_fun or varied.fun)(varied.x0) == PLAIN.fun(PLAIN.x0)
    assert same_value == ("perturbed-start" not in kinds)


def test_changes_of_variables_map_the_box_exactly():
    seen = []
    varied = vary(KINDS[5], KINDS[4], problem=replace(PLAIN, fun=seen.append))
    for point in (varied.lower, varied.upper, varied.x0):
        varied.fun(point)
    np.testing.assert_array_equal(seen, [PLAIN.lower, PLAIN.upper, PLAIN.x0])
    scale = vary(KINDS[5], problem=ALL["table4/hs45-5"]).x0  # the start is all ones
    assert (scale.min(), scale.max()) == (1, 1024)
    assert not np.array_equal(vary(KINDS[4]).x0, PLAIN.x0)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({}, "'kind' is missing"),
        ({"kind": "nois"}, "did you mean 'noise'"),
        ({"kind": "noise"}, "needs the key 'relative' or 'absolute'"),
        ({"kind": "noise", "digits": 3}, "does not belong"),
        ({"kind": "noise", "relative": float("nan")}, "'relative' must be from 0"),
        ({"kind": "failures", "probability": 2}, "from 0 to 1"),
    ],
)
def test_bad_variants(table, message):
    with pytest.raises(InputError, match=f"variant 1: .*{message}"):
        vary(table)


def test_repeats_move_every_row_at_rounding_level_only():
    for problem in ALL.values():
        assert repeat(problem, 0) is problem
        on_bound = (problem.x0 == problem.lower) | (problem.x0 == problem.upper)
        inward = np.where(problem.x0 == problem.upper, -1, 1)
        second_points = {tuple(problem.x0 + inward * problem.rho_beg)}
        for k in range(1, 5):
            moved = repeat(problem, k)
            assert moved.fingerprint == repeat(problem, k).fingerprint != problem.fingerprint
            np.testing.assert_allclose(moved.x0, problem.x0, rtol=1e-12, atol=1e-12)
            assert moved.rho_beg == pytest.approx(problem.rho_beg, rel=1e-11)
            assert np.array_equal(moved.x0[on_bound], problem.x0[on_bound])
            assert on_bound.all() or not np.array_equal(moved.x0, problem.x0), problem.id
            assert obeys_powell(moved), problem.id
            second_points.add(tuple(moved.x0 + inward * moved.rho_beg))
        assert len(second_points) == 5, problem.id
