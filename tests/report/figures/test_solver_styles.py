import numpy as np
import pytest
from matplotlib.colors import to_rgb

from trbbench.report.figures.solver_styles import BUILT_IN, styles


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
