"""COCO's measures, against COCO's own post-processing.

cocopp.json holds runs of SciPy's Nelder–Mead on five functions of `bbob-coco`: for each instance,
the evaluations at which f fell, and its values. The same points were logged by coco-experiment
2.8.2. `ert`, `successes` and `evals` (0 for a miss) are what cocopp 2.9.1 read from those logs, by
`detERT`, `detSuccesses` and `detEvals`. Both are by the COCO team (github.com/numbbo/coco).
"""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from trbbench.report import write_report
from trbbench.runner.store import ProblemInfo, Run, write_study
from trbbench.store.status import Status

COCOPP = json.loads(Path(__file__).with_name("cocopp.json").read_text())
COCOPP.sort(key=lambda cell: (cell["function"], cell["n"]))


def store(folder, inexact=False):
    """Each run is also made by `forgetful`, which then returns its start."""
    problems, runs = [], []
    for cell in COCOPP:
        for instance, run in enumerate(cell["runs"], start=1):
            name = f"bbob-coco/f{cell['function']:02}_name_i{instance}-{cell['n']}"
            info = ProblemInfo(name, name, cell["n"], 150 * cell["n"], f_star=run["f_opt"])
            problems.append(replace(info, inexact=inexact))
            history = np.repeat(run["f"], np.diff([*run["at"], run["nfev"] + 1]))
            for solver, f in (("simplex", history[-1]), ("forgetful", history[0])):
                ends = {"f0": history[0], "x": np.zeros(cell["n"]), "f_at_x": f}
                runs.append(Run(name, solver, 0, Status.CONVERGED, history, **ends))
    write_study(folder, problems, runs)
    return folder


def test_the_ert_and_the_ecdfs_are_cocopps(tmp_path, undrawn):
    report = write_report(store(tmp_path))
    for _, table in pd.read_csv(tmp_path / "tables/ert.csv").groupby("solver"):
        expected = [[ert or np.inf for ert in cell["ert"]] for cell in COCOPP]
        np.testing.assert_allclose(table.filter(like="ert_"), expected, rtol=1e-12)
        assert table.filter(like="successes").values.tolist() == [c["successes"] for c in COCOPP]

    steps = pd.read_csv(tmp_path / "tables/profiles.csv").query("solver == 'simplex'")
    panels = {"51 targets": COCOPP}
    panels |= {f"n = {n}": [cell for cell in COCOPP if cell["n"] == n] for n in (2, 5)}
    groups = {5: "f1–5", 7: "f6–9", 12: "f10–14", 17: "f15–19", 21: "f20–24"}
    panels |= {name: [c for c in COCOPP if c["function"] == f] for f, name in groups.items()}
    for title, cells in panels.items():
        times = np.concatenate([np.ravel(cell["evals"]) / cell["n"] for cell in cells])
        x, counts = np.unique(times[times > 0], return_counts=True)
        ours = steps[steps.panel.str.startswith(title)]
        np.testing.assert_allclose(ours[["x", "share"]].T, [x, counts.cumsum() / len(times)])

    assert report.plots[0].name == "ecdf.png"
    assert len(undrawn["ecdf-by-group"].draw().axes) == 5
    reached = 100 * np.mean([np.array(cell["evals"]) > 0 for cell in COCOPP])
    assert report.lead.data.targets_budget.tolist() == pytest.approx([reached] * 2)
    assert report.lines[0].startswith("With only 5 functions")


def test_with_inexact_values_a_target_must_be_kept(tmp_path, undrawn):
    shares = write_report(store(tmp_path, inexact=True)).lead.data.targets_budget
    assert shares[0] > 30 and shares[1] < 10
