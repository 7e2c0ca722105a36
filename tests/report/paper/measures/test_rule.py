"""The verdict's rule, on made-up studies whose truth is known."""

from collections import Counter

import numpy as np
import pytest
from scipy import stats

from trbbench.report.measures.intervals import Estimate, estimate_sum, geometric_mean
from trbbench.report.paper.measures.agreement import compare_count
from trbbench.report.paper.measures.claims import Claim, Unit, fewer
from trbbench.report.paper.measures.rule import Verdict, decide, weigh

TRIALS = 400


def wins(chances):
    return lambda rng, repeats: rng.random((len(chances), repeats)) < np.array(chances)[:, None]


def counts(sizes, spread):
    return lambda rng, k: np.array(sizes)[:, None] * rng.lognormal(0, spread, (len(sizes), k))


def rates(unit, theirs, ours, repeats):
    """How often each verdict is given when the paper's one run is drawn from `theirs`."""
    rng = np.random.default_rng(7)
    claim, tally = Claim(2, "", None, fewer, unit), Counter()
    for _ in range(TRIALS):
        run = theirs(rng, 1)
        published = run.sum() * unit.of_row(len(run))
        interval, verdict, _ = weigh(claim, published, ours(rng, repeats))
        tally[verdict] += 1
        tally["covered"] += interval.low <= published <= interval.high
    return Counter({key: count / TRIALS for key, count in tally.items()})


SAME = {
    "coin tosses": (Unit.ROWS, wins([0.5] * 36)),
    "mostly settled rows": (Unit.PERCENT, wins([0.02] * 10 + [0.5] * 8 + [0.95] * 14)),
    "one rare event": (Unit.ROWS, wins([0.0] * 29 + [0.2])),
    "even sizes": (Unit.AVERAGE, counts([1000] * 30, 0.1)),
    "one row dominates": (Unit.AVERAGE, counts([100] * 30 + [50_000], 0.15)),
}


@pytest.mark.parametrize("repeats", [2, 5, 20])
@pytest.mark.parametrize("case", SAME)
def test_a_true_claim_is_covered_and_seldom_rejected(case, repeats):
    unit, draw = SAME[case]
    found = rates(unit, draw, draw, repeats)
    # Two repeats of the one row that matters say little of its spread.
    blind = case.startswith("one") and repeats == 2
    assert found[Verdict.NOT_REPRODUCED] <= (0.09 if blind else 0.03)
    assert found["covered"] >= (0.8 if blind else 0.92)


@pytest.mark.parametrize("case", ["coin tosses", "mostly settled rows", "even sizes"])
def test_five_repeats_mostly_confirm_a_true_claim(case):
    unit, draw = SAME[case]
    assert rates(unit, draw, draw, 5)[Verdict.REPRODUCED] > 0.85


@pytest.mark.parametrize(
    ("unit", "theirs", "ours"),
    [
        (Unit.ROWS, wins([0.85] * 32), wins([0.4] * 32)),
        (Unit.AVERAGE, counts([1000] * 30, 0.1), counts([1120] * 30, 0.1)),
    ],
)
def test_five_repeats_reject_a_false_claim(unit, theirs, ours):
    found = rates(unit, theirs, ours, 5)
    assert found[Verdict.NOT_REPRODUCED] > 0.9
    assert found[Verdict.REPRODUCED] < 0.03


def test_noisy_runs_and_single_runs_leave_a_claim_undecided():
    noisy = counts([1000] * 4, 0.6)
    assert rates(Unit.AVERAGE, noisy, noisy, 5)[Verdict.UNDECIDED] > 0.9
    assert rates(Unit.ROWS, wins([1.0] * 30), wins([0.0] * 30), 1)[Verdict.UNDECIDED] == 1


@pytest.mark.parametrize(
    ("published", "scale", "verdict"),
    [
        (14, 30, "reproduced"),
        (26, 30, "reproduced"),
        (20, 25, "reproduced"),
        (20, 24, "undecided"),
        (28, 30, "undecided"),
        (28.1, 30, "not reproduced"),
        (11.9, 5, "not reproduced"),
    ],
)
def test_the_rule_at_its_edges(published, scale, verdict):
    assert decide(published, Estimate(20, 14, 26), scale, 1)[0] == verdict


def test_one_row_gives_students_intervals():
    sample = np.array([[9.0, 12, 10, 11, 8]])
    error = stats.sem(sample[0])
    for one_run, scale in [(False, error), (True, error * np.sqrt(6))]:
        ours = estimate_sum(sample, one_run=one_run)
        assert (ours.low, ours.high) == pytest.approx(stats.t.interval(0.95, 4, 10, scale))


def test_the_interval_of_a_ratio_has_its_stated_coverage():
    rng = np.random.default_rng(3)
    found = [geometric_mean(rng.normal(np.log(0.8), 0.1, (20, 3))) for _ in range(TRIALS)]
    assert 0.92 <= np.mean([ratio.low <= 0.8 <= ratio.high for ratio in found]) <= 0.985


@pytest.mark.parametrize(
    ("published", "ours", "agrees"),
    [
        (110, [100, 95, 108, 103, 99], "yes"),
        (130, [100, 95, 108, 103, 99], "no"),
        (39, [39, 39, 39], "yes"),
        (42, [43, 43, 43], "no"),
        (39, [39], "unknown"),
        (np.inf, [np.inf, 50], "yes"),
        (np.inf, [51, 50], "no"),
        (50, [np.inf, np.inf], "no"),
    ],
)
def test_a_row_agrees_if_its_count_is_within_the_spread(published, ours, agrees):
    assert compare_count(published, np.array(ours, float))[1] == agrees
