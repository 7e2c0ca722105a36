import numpy as np
import pytest
from matplotlib.colors import to_rgb

from trbbench.report.convergence import Convergence
from trbbench.report.outcomes import Contest, Trace
from trbbench.report.plots import Panel, Sheet
from trbbench.report.profiles import cohorts, performance_ratios, share_within, simplex_gradients
from trbbench.report.style import BUILT_IN, styles

inf, nan = np.inf, np.nan


def test_ties_credit_both_and_unsolved_problems_stay_in_the_denominator():
    cost = np.array([[10, 10], [10, 30], [inf, 5], [inf, inf]])[:, :, None]
    ratios, limits = performance_ratios(cost), np.array([1, 2.9, 3, 1e9])
    assert share_within(ratios[:, 0], limits).tolist() == [[0.5, 0.5, 0.5, 0.5]]
    assert share_within(ratios[:, 1], limits).tolist() == [[0.5, 0.5, 0.75, 0.75]]


@pytest.mark.parametrize("kind", ["performance", "data"])
def test_profiles_equal_optiprofilers(kind):
    theirs = pytest.importorskip("optiprofiler.plotting")
    rng = np.random.default_rng(0)
    n = rng.integers(1, 20, 40)
    work = rng.integers(1, 25, (40, 3, 4)).astype(float)
    work[rng.random(work.shape) < 0.25] = nan  # their mark of an unsolved problem
    work[0] = nan
    cost = np.nan_to_num(work, nan=inf)
    values, denominator = {
        "performance": (
            performance_ratios(cost),
            lambda p, k: np.nanmin(work[p, :, k], initial=inf),
        ),
        "data": (simplex_gradients(cost, n), lambda p, k: n[p] + 1),
    }[kind]
    x, y, _ = theirs._get_performance_data_profile_axes(work, denominator)
    for solver in range(3):
        steps = np.unique(x[np.isfinite(x[:, solver]), solver])
        tops = np.searchsorted(x[:, solver], steps, side="right") - 1
        assert len(steps) > 10
        assert share_within(values[:, solver], steps) == pytest.approx(y[tops, solver].T)


def test_the_drawn_line_is_the_mean_and_the_band_the_range():
    ratios = np.array([[1, 1], [2, 8], [inf, 4], [inf, inf]])[:, None, :]
    sheet = Sheet("", "", [Panel("", ratios)], ["trb"], styles(["trb"]), "")
    axes = sheet.draw().axes[0]
    x, y = axes.lines[0].get_data()
    assert x[:4].tolist() == [0, 1, 2, 3]
    assert y.tolist() == [0.25, 0.375, 0.5, 0.625, 0.625]
    assert set(axes.collections[0].get_paths()[0].vertices[:, 1]) == {0.25, 0.5, 0.75}


def test_problems_are_grouped_by_the_solvers_that_ran():
    cost = np.array([[1, nan, 1], [1, 1, inf], [nan, nan, nan], [2, nan, 2]])[:, :, None]
    assert [(c.problems, c.solvers) for c in cohorts(cost)] == [([1], [0, 1, 2]), ([0, 3], [0, 2])]


@pytest.mark.parametrize("seed", range(20))
def test_a_reduced_history_gives_the_hits_of_a_plain_search(seed):
    rng = np.random.default_rng(seed)
    history = rng.choice([nan, inf, *range(20)], rng.integers(0, 30))
    targets = np.arange(-1.0, 21)
    plain = [next((i + 1 for i, f in enumerate(history) if f <= t), inf) for t in targets]
    assert Trace.of(history).first_hits(targets).tolist() == plain


def test_a_convergence_plot_has_the_right_steps_and_a_bounded_size():
    short = Trace.of(np.array([1, 2, 1e-5, 1]))
    plot = Convergence.of(Contest(0, 0, 1.0, 0.0, {0: short, 1: Trace.of(np.ones(8))}))
    assert plot.paths == {0: "M25 0H75V50H100", 1: "M25 0H200"}
    long = Trace.of(np.logspace(0, -12, 80_000))
    assert len(Convergence.of(Contest(0, 0, 1.0, nan, {0: long})).paths[0]) < 900


def test_styles_differ_within_a_study_and_do_not_depend_on_its_order():
    solvers = [*BUILT_IN, *(f"solver{i}" for i in range(30))]
    assert len(set(styles(solvers))) == len(solvers)
    assert styles(solvers[::-1]) == styles(solvers)[::-1]
    assert styles(["mine"]) == styles(["trb", "mine"])[1:]


@pytest.mark.parametrize("built_in", [0, 5, 12])
def test_sixteen_solvers_differ_in_colour_and_in_grey_and_none_is_faint(built_in):
    chosen = styles([*[*BUILT_IN][:built_in], *(f"own{i}" for i in range(16 - built_in))])
    assert len({style.colour for style in chosen}) == 16
    assert len({(style.dashes, style.marker) for style in chosen}) == 16
    for style in chosen:
        rgb = np.array(to_rgb(style.colour))
        luminance = ((rgb + 0.055) / 1.055) ** 2.4 @ [0.2126, 0.7152, 0.0722]  # as in WCAG
        assert 1.05 / (luminance + 0.05) >= 3
        assert np.ptp(rgb) > 0.25 or not rgb.any()
