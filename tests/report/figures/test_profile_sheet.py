import numpy as np

from trbbench.report.figures.profile_sheet import Panel, Sheet
from trbbench.report.figures.solver_styles import styles

inf, nan = np.inf, np.nan


def test_the_drawn_line_is_the_mean_and_the_band_the_range():
    ratios = np.array([[1, 1], [2, 8], [inf, 4], [inf, inf]])[:, None, :]
    sheet = Sheet("", "", [Panel("", ratios)], ["trb"], styles(["trb"]), "")
    axes = sheet.draw().axes[0]
    x, y = axes.lines[0].get_data()
    assert x[:4].tolist() == [0, 1, 2, 3]
    assert y.tolist() == [0.25, 0.375, 0.5, 0.625, 0.625]
    assert set(axes.collections[0].get_paths()[0].vertices[:, 1]) == {0.25, 0.5, 0.75}
