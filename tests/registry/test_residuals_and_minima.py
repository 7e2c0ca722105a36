"""Residuals agree with their objectives, and each known minimum is one that a run reaches."""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import least_squares

from trbbench.experiment.paper import paper_experiment
from trbbench.inputs import InputError
from trbbench.registry import apply_variants, fresh, load_suite, repeat

REFERENCE = json.loads((Path(__file__).parents[1] / "data" / "reference.json").read_text())
FITS = load_suite("more-wild") + load_suite("nist")
(BARD,) = (problem for problem in FITS if problem.name == "bard")


def test_the_squares_of_the_residuals_sum_to_the_objective():
    random = np.random.default_rng(0)
    for problem in FITS:
        for x in problem.x0 * (1 + 0.05 * random.standard_normal((3, problem.n))):
            assert np.sum(problem.residuals(x) ** 2) == pytest.approx(problem.fun(x), rel=1e-11)


def test_scipy_ends_at_the_known_minima_of_more_wild():
    higher = set()
    for problem in load_suite("more-wild"):
        found = least_squares(problem.residuals, problem.x0, gtol=None, ftol=1e-14, xtol=1e-14)
        f = problem.fun(found.x)
        assert f > problem.f_star * (1 - 1e-8) - 1e-20 and problem.f_star_source
        if f > problem.f_star * (1 + 1e-6) + 1e-12:
            higher.add(problem.id.removeprefix("more-wild/"))
    # From these starts it meets a higher local minimum than other solvers do.
    assert higher <= {"freudenstein_roth_x10-2", "bard_x10-3", "chebyquad-10", "osborne2_x10-11"}


def test_powells_codes_end_at_the_known_minima_of_tables_2_to_5_or_at_a_local_one():
    problems = {problem.id: problem for problem in load_suite("all")}
    unknown, higher = set(), set()
    for row in (row for row in REFERENCE if "f_star" not in row):
        problem = problems[row["id"]]
        if problem.f_star is None:
            unknown.add(problem.id)
            continue
        left = (row["powell_f"] - problem.f_star) / (problem.fun(problem.x0) - problem.f_star)
        assert (
            row["powell_f"] >= problem.f_star - 1e-12 * abs(problem.f_star)
            and problem.f_star_source
        )
        if left > 1e-4:
            higher.add(problem.name)
    assert unknown == {"table4/hs46-5", "table4/linear_full_rank-9"}  # they start at a solution
    assert higher == {"penalty3", "chebyquad", "invdist2", "rastrigin", "bard"}


def test_the_paper_is_judged_by_its_own_minima_alone():
    known = {p.id.split("/")[0] for p, _ in paper_experiment().pairs if p.f_star is not None}
    assert known == {"table6"}


def test_noise_and_rounding_distort_each_residual_and_leave_f_as_it_was():
    exact = BARD.residuals(BARD.x0)
    (noisy,) = apply_variants([BARD], [{"kind": "noise", "absolute": 0.1}])
    errors = np.array([noisy.residuals(BARD.x0) - exact for _ in range(200)])
    assert errors.std() == pytest.approx(0.1, rel=0.05)
    assert abs(np.corrcoef(errors.T)[0, 1]) < 0.2
    assert np.std([noisy.fun(BARD.x0) for _ in range(400)]) == pytest.approx(0.1, rel=0.15)
    np.testing.assert_array_equal(fresh(noisy).residuals(BARD.x0) - exact, errors[0])
    assert (repeat(noisy, 1).residuals(BARD.x0) - exact != errors[0]).all()
    (rounded,) = apply_variants([BARD], [{"kind": "rounding", "digits": 2}])
    assert rounded.residuals(BARD.x0).tolist() == [float(f"{r:.2g}") for r in exact]


def test_a_variant_on_the_residuals_gives_both_kinds_of_solver_the_same_values():
    tables = [
        {"kind": "noise", "relative": 0.1, "on": "residuals"},
        {"kind": "scaling", "ratio": 8},
        {"kind": "failures", "probability": 0.3},
        {"kind": "permutation"},
    ]
    (problem,) = apply_variants([BARD], tables[:2] + tables[3:])
    assert "on=residuals" in problem.variants[0]
    for _ in range(3):
        assert problem.fun(problem.x0) == pytest.approx(np.sum(problem.residuals(problem.x0) ** 2))
    assert problem.true_fun(problem.x0) == BARD.fun(BARD.x0) != problem.fun(problem.x0)
    (failing,) = apply_variants([BARD], tables)
    failed = [np.isnan(failing.fun(failing.x0)) for _ in range(30)]
    assert [np.isnan(failing.residuals(failing.x0)).all() for _ in range(30)] == failed
    assert 0 < sum(failed) < 30
    with pytest.raises(InputError, match="has no residuals"):
        apply_variants(load_suite("table3"), tables)
