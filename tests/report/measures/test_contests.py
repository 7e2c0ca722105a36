import numpy as np
import pytest

from trbbench.report.measures.contests import Contest, Trace
from trbbench.report.measures.convergence import Convergence

inf, nan = np.inf, np.nan


@pytest.mark.parametrize("seed", range(20))
def test_a_reduced_history_gives_the_hits_of_a_plain_search(seed):
    rng = np.random.default_rng(seed)
    history = rng.choice([nan, inf, *range(20)], rng.integers(0, 30))
    targets = np.arange(-1.0, 21)
    plain = [next((i + 1 for i, f in enumerate(history) if f <= t), inf) for t in targets]
    assert Trace.of(history).first_hits(targets).tolist() == plain


def test_a_convergence_plot_has_the_right_steps_and_a_bounded_size():
    short = Trace.of(np.array([1, 2, 1e-5, 1]))
    plot = Convergence.of(Contest(0, 0, 1.0, 0.0, {0: short, 1: Trace.of(np.ones(8))}, 0.0))
    assert plot.paths == {0: "M25 0H75V50H100", 1: "M25 0H200"}
    long = Trace.of(np.logspace(0, -12, 80_000))
    assert len(Convergence.of(Contest(0, 0, 1.0, nan, {0: long}, 1e-12)).paths[0]) < 900
