"""The judge, on made-up studies whose truth is known.

The tests draw a few hundred studies. Run this file as a script for the figures of docs/report.md.
"""

import itertools
import re
from collections import Counter
from dataclasses import asdict

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from trbbench.report.findings.headline import headline
from trbbench.report.measures.costs import Accuracy
from trbbench.report.measures.leads import Leads, is_positive, risks
from trbbench.report.measures.levels import levels_of, whole
from trbbench.report.measures.outcomes import Outcomes
from trbbench.report.measures.ranking import Ranking
from trbbench.report.study.selection import Selection
from trbbench.report.tables.ranking import ranking_table
from trbbench.store.records import ProblemInfo

KINDS = ["plain", "misses", "ties", "deterministic", "suited", "skewed"]
SWEEPS = ["", "noise", "option"]


def frame(problems, solvers, repeats, sweep):
    """The outcomes of a study of this shape. A sweep has three levels; solver s0 has the option."""
    levels = [f"noise={k}" for k in range(3)] if sweep == "noise" else [""]
    options = [f"k={k}" for k in range(3)] if sweep == "option" else []
    infos = [
        ProblemInfo(f"p{p}@{level}", "p", 2, f_star=0.0, level=level)
        for level in levels
        for p in range(problems)
    ]
    names = [f"s0[{option}]" for option in options] or ["s0"]
    names += [f"s{s}" for s in range(1, solvers)]
    keys = itertools.product([info.problem for info in infos], names, range(repeats))
    runs = pd.DataFrame(keys, columns=["problem", "solver", "repeat"])
    runs = runs.assign(status="converged", judged="answer", nfev=1, f=0.0, f0=1.0, f_at_x=0.0)
    table = pd.DataFrame(map(asdict, infos))
    return Outcomes(Selection(runs, table, {"sweep": dict.fromkeys(options)}, {}, 0, {}))


def costs(rng, outcomes, kind, pace):
    """Counts that scatter by 30%. Solver s0 needs `pace` times the others', on average."""
    _, solvers, repeats = outcomes.shape
    problems = outcomes.families.max() + 1

    def lasting(draw):
        """The same in every level and repeat."""
        return draw((problems, solvers, 1))[outcomes.families].repeat(repeats, axis=2)

    def each(draw):
        return lasting(draw) if kind == "deterministic" else draw(outcomes.shape)

    size = rng.uniform(*((3, 6) if kind == "ties" else (100, 5000)), (problems, 1, 1))
    logs = 0.3 * each(rng.standard_normal)
    if kind == "suited":  # each problem suits some solvers
        logs = (logs + 0.3 * lasting(rng.standard_normal)) / np.sqrt(2)
    if kind == "skewed":
        logs = 0.3 * (each(rng.standard_exponential) - 1)
    paces = np.where([name.startswith("s0") for name in outcomes.solvers], pace, 1)[:, None]
    counts = np.maximum(np.rint(size[outcomes.families] * paces * np.exp(logs)), 1)
    missed = each(rng.random) < {"misses": 0.2, "deterministic": 0.1}.get(kind, 0)
    return np.where(missed, np.inf, counts)


def judged(rng, outcomes, kind, pace):
    """What happened in one study."""
    accuracy = Accuracy(outcomes)
    accuracy.cost[:] = costs(rng, outcomes, kind, pace)
    accuracy.left[:], accuracy.improved[:] = np.isinf(accuracy.cost[0]), True
    levels = levels_of(outcomes)
    risk, level_risk = risks(len(levels))
    leads = Leads(Ranking(accuracy, whole(outcomes), "s1"), risk)
    text = headline(leads)
    if "s0" in text or "s1" in text:
        check_against_table(text, ranking_table(leads).data.set_index("solver"))
    row = leads.ranking.ratios[0]
    seen = Counter(studies=1, named=bool(re.search(r"\bs\d", text)), right=text.startswith("s0"))
    seen.update(intervals=int(row["ratio_low"] < row["ratio_high"]))
    seen.update(covered=int(row["ratio_low"] <= pace <= row["ratio_high"]))
    if pace == 1:  # any claim at all, in the headline, under it or at a level
        every = [leads, *(Leads(Ranking(accuracy, k.members), level_risk) for k in levels)]
        seen.update(claimed=int(any(one.rest or one.behind_first for one in every)))
    return seen


def check_against_table(text, table):
    """Read the headline as a person would."""
    solved, ratio, first = table["solved_1e-5"], table.ratio, table.index[0]
    assert re.search(r"\bs\d(\[k=\d\])?", text)[0] in (first, first.partition("[")[0])
    if "most often" in text:
        assert (solved[first] > solved.drop(first)).all()
    elif text.startswith(f"{first} needs") and solved[first] < solved.max():
        assert "but solved" in text
    if "the fewest evaluations" in text:
        assert not (ratio[first] >= ratio.drop(first)).any()
        assert (table.fastest[first] > table.fastest.drop(first)).all()
    if found := re.search(r"fewer evaluations than (\S+?),? ", f"{text} "):
        assert not ratio[first] >= ratio[found[1]]


def studies(shapes, kinds, pace, each):
    """Totals by shape and kind."""
    found = {}
    for shape in shapes:
        outcomes = frame(*shape)
        rng = np.random.default_rng([*shape[:3], SWEEPS.index(shape[3]), each])
        for kind in kinds:
            seen = sum((judged(rng, outcomes, kind, pace) for _ in range(each)), Counter())
            found[*shape, kind] = {key: int(count) for key, count in seen.items()}
    names = ["problems", "solvers", "repeats", "sweep", "kind"]
    totals = pd.DataFrame([*found.values()], pd.MultiIndex.from_tuples(found, names=names))
    keys = ["studies", "named", "right", "claimed", "intervals", "covered"]
    return totals.reindex(columns=keys).fillna(0)


@pytest.mark.parametrize("count", [6, 7, 12, 40])
def test_on_wins_and_losses_the_rule_is_the_sign_test(count):
    for wins in range(count + 1):
        p = stats.binomtest(wins, count, alternative="greater").pvalue
        if not 0.007 < p < 0.014 or count <= 12:  # beyond 12, signs are drawn and not listed
            assert is_positive(np.repeat([1.0, -1.0], [wins, count - wins]), 0.01) == (p <= 0.01)


def test_equal_solvers_seldom_have_a_leader_and_intervals_cover():
    shapes = [(1, 2, 10, ""), (3, 3, 1, "noise"), (12, 2, 1, ""), (12, 2, 10, "option")]
    shapes += [(30, 2, 3, "noise"), (100, 2, 1, ""), (20, 8, 2, "")]
    totals = studies(shapes, KINDS, 1, 6)
    assert totals.claimed.sum() <= 0.05 * totals.studies.sum()
    assert not totals.query("problems < 7").named.any()
    totals = totals.drop(index=1, level="problems")
    assert 0.92 <= totals.covered.sum() / totals.intervals.sum() <= 0.98


@pytest.mark.parametrize("shape", [(20, 2, 1, ""), (20, 8, 1, ""), (20, 3, 3, "option")])
def test_half_the_evaluations_are_found_on_twenty_problems(shape):
    totals = studies([shape], ["plain", "deterministic"], 0.5, 10)
    assert totals.right.sum() >= 0.9 * totals.studies.sum()


SIZES = [2, 3, 8], [1, 3, 10], SWEEPS
IN_FULL = {
    "equal": ([*itertools.product([1, 2, 5, 8, 12, 20, 50, 100], *SIZES)], KINDS, 1, 8),
    "two equal": ([(20, 2, 1, ""), (100, 2, 10, "")], KINDS, 1, 400),
    "half": ([*itertools.product([20], *SIZES)], KINDS, 0.5, 10),
}


def show(name, totals):
    for by in totals.index.names:
        sums = totals.groupby(by).sum()
        shares = sums[["named", "claimed", "right"]].div(sums.studies, axis=0)
        shares = shares.assign(covered=sums.covered / sums.intervals, studies=sums.studies)
        print(name, shares.round(3), sep="\n", end="\n\n")


if __name__ == "__main__":
    for name, arguments in IN_FULL.items():
        show(name, studies(*arguments))
