"""Whatever mixture of runs a store holds, the report is written and its totals add up."""

import dataclasses
import re

import numpy as np
import pandas as pd
import pytest

from trbbench import load_suite
from trbbench.report import write_report
from trbbench.runner.store import ProblemInfo, write_study
from trbbench.store.status import Status


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("kind", ["run", "tables"])
@pytest.mark.parametrize("seed", range(8))
def test_random_statuses_and_absent_runs(tmp_path, run, undrawn, kind, seed):
    rng = np.random.default_rng(seed)
    problems = [ProblemInfo.of(p) for p in load_suite("all") if rng.random() < 0.08]
    solvers = [s for s in ("trb", "trb-ball", "newuoa", "bobyqa", "lbfgsb") if rng.random() < 0.8]
    runs = []
    for problem, solver, k in np.ndindex(len(problems), len(solvers), 1 + seed % 3):
        status = Status(rng.choice([*Status, *[Status.CONVERGED] * 8]))
        length = 0 if status in (Status.SKIPPED, Status.CRASHED) else int(rng.integers(0, 9))
        made = run(problems[problem].problem, solvers[solver], length, k, status)
        if rng.random() < 0.2:
            made = dataclasses.replace(made, history=made.history * np.nan, f0=np.nan)
        if rng.random() < 0.9:
            runs.append(made)
    write_study(tmp_path, problems, runs, {"kind": kind})
    report = write_report(tmp_path)
    assert report.summary["runs"].sum() == len(runs)
    assert report.summary["failed"].sum() == sum(made.status.failed for made in runs)
    texts = [report.finding, *(path.read_text() for path in tmp_path.glob("tables/*.md"))]
    assert not re.findall(r".*\b(?:nan|inf|NA|None)\b.*", "\n".join(texts))
    if kind == "tables":
        assert set(pd.read_csv(tmp_path / "verdict.csv").verdict) == {"undecided"}
