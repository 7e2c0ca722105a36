"""Stores made up for the tests, so that the right report is known beforehand."""

import numpy as np
import pytest

from trbbench import load_suite, registry
from trbbench.report import write_report
from trbbench.runner.store import ProblemInfo, Run, write_study
from trbbench.store.status import Status


def descent(length, f0=100.0, f=0.0):
    """A history that falls from f0 by twelve decades, and reaches f with its last value."""
    history = f + (f0 - f) * np.logspace(0, -12, length)
    history[-1] = f
    return history


def made_up_run(problem, solver, length=50, repeat=0, status=Status.CONVERGED, f=0.0, **more):
    history = descent(length, f=f) if length else np.empty(0)
    return Run(problem, solver, repeat, status, history, f0=100.0, **more)


def printed_run(info, row, column, solver, repeat, factor):
    """A run that gives a printed row, with its counts multiplied by `factor`."""
    if f"{column}_nfev" in row:
        length = min(round(row[f"{column}_nfev"] * factor), info.maxfev)
        status = Status.BUDGET if length == info.maxfev else Status.CONVERGED
        f = row[f"{column}_f"]
        return Run(info.problem, solver, repeat, status, descent(length, f + 100, f), f0=f + 100)
    scale = 1 + abs(info.f_star)
    history = np.full(4000, info.f_star + scale)
    for k in (2, 4, 6, 8):
        if not np.isnan(row[f"{column}_{k}"]):
            history[round(row[f"{column}_{k}"] * factor) - 1 :] = info.f_star + scale / 2 / 10**k
    return Run(info.problem, solver, repeat, Status.CONVERGED, history, f0=history[0])


def write_paper_study(folder, repeats=2, noise=0.0, factors=None, max_n=100, edit=lambda run: run):
    """Store the printed tables as runs. Solvers in `factors` get multiples of TRB's counts."""
    rng = np.random.default_rng(1)
    problems = {p.id: ProblemInfo.of(p) for p in load_suite("all") if p.n <= max_n}
    runs = []
    for table in range(2, 7):
        baseline = "newuoa" if table < 4 else "bobyqa"
        solvers = {"trb": 1, "trb-ball": 1, baseline: 1, **(factors or {})}
        for row in registry.published(table).to_dict("records"):
            for solver, factor in solvers.items() if row["problem"] in problems else ():
                column = baseline if solver == baseline else "trb"
                for k in range(repeats):
                    noisy = factor * rng.lognormal(0, noise)
                    runs.append(
                        printed_run(problems[row["problem"]], row, column, solver, k, noisy)
                    )
    write_study(folder, list(problems.values()), [*map(edit, runs)], {"kind": "tables"})
    return folder


@pytest.fixture(scope="session")
def paper_study():
    return write_paper_study


@pytest.fixture(scope="session")
def run():
    return made_up_run


@pytest.fixture(scope="session")
def report_of():
    def report(folder, runs, **study):
        names = dict.fromkeys(run.problem for run in runs)
        write_study(folder, [ProblemInfo(name, name, 2) for name in names], runs, **study)
        return write_report(folder)

    return report


@pytest.fixture(scope="session")
def odd_names():
    return ["<b>", "a_b%", "$x", "=1+1", "_$\\frac{$ & #~^ [é α]", "</script><img src=x>|*"]


@pytest.fixture(scope="session")
def odd_report(tmp_path_factory, odd_names, report_of):
    """A drawn `run` report whose solvers and problems have names that mean something somewhere."""
    runs = [
        made_up_run(problem, solver, length=9 + 40 * s + 7 * p)
        for p, problem in enumerate([*odd_names, "p10", "p9"])
        for s, solver in enumerate(odd_names)
    ]
    runs[-1] = made_up_run("p9", odd_names[-1], 0, status=Status.ERROR, message="<b>$x\x1b")
    return report_of(tmp_path_factory.mktemp("odd"), runs)


@pytest.fixture(scope="session")
def paper_report(tmp_path_factory):
    """The drawn report of a study that is the printed tables, twice over."""
    return write_report(write_paper_study(tmp_path_factory.mktemp("paper")))
