"""Running an experiment from Python."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from trbbench.cli.report_choices import report_choices
from trbbench.cli.terminal import Terminal
from trbbench.experiment.definition import load_experiment
from trbbench.experiment.lookup import SolverSpec
from trbbench.registry import Problem
from trbbench.report.runs_csv import export_runs
from trbbench.runner.execute import executed

PathLike = str | os.PathLike[str]


def run_experiment(
    config: PathLike | None = None,
    *,
    suite: PathLike | Problem | Iterable[PathLike | Problem] | None = None,
    solvers: SolverSpec | Iterable[SolverSpec] | None = None,
    out: PathLike | None = None,
    problems: str | list[str] | None = None,
    max_n: int | None = None,
    maxfev: int | str | None = None,
    variants: Iterable[Mapping[str, Any]] | None = None,
    repeats: int | None = None,
    timeout: float | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    report: bool = False,
    quiet: bool = False,
    own_defaults: bool | None = None,
    min_n: int | None = None,
    feasibility: float | None = None,
    tau: float | str | list[float] | None = None,
    baseline: str | None = None,
) -> pd.DataFrame:
    """Run each solver on each problem, and return a row for each run, as in runs.csv.

        runs = run_experiment(suite="nist", solvers="trb-plus,lbfgsb", max_n=2, report=True)
        print(runs[["problem", "solver", "nfev", "f_at_x"]])

    Runs are stored in the folder `out`, and those that it holds already are not run again.

    config: an experiment file. The other arguments are its keys, and override it.
    suite: names as in `trbbench list suites`, paths of catalogues, or `Problem` objects.
    solvers: names as in `trbbench list solvers`, "file.py:function", or functions. Such a
        function takes a `Problem`, calls its `fun`, and returns the best point.
    problems, min_n, max_n: keep the problems that match a glob, or that have so many variables.
    maxfev: replaces each problem's budget of evaluations; a number, or a rule such as "100n".
    variants: changes to every problem, such as [{"kind": "noise", "relative": 1e-3}].
    repeats: the runs of each solver on each problem, with new random numbers each time.
    own_defaults: whether solvers choose their own step lengths and tolerances.
    jobs, scheduler, timeout: worker processes; a Dask cluster's address; the seconds of one run.
    report: also write report.html, to which `tau`, `baseline` and `feasibility` apply as in
        `trbbench.report.write_report`.
    quiet: show no progress.

    Bad input raises `InputError`. A run that fails raises nothing: see its `status` and `message`.
    """
    experiment = load_experiment(
        config,
        suite=suite,
        solvers=solvers,
        out=None if out is None else os.fspath(out),
        problems=problems,
        max_n=max_n,
        maxfev=maxfev,
        variant=None if variants is None else list(variants),
        own_defaults=own_defaults,
        repeats=repeats,
        timeout=timeout,
        jobs=jobs,
        scheduler=scheduler,
        min_n=min_n,
        feasibility=feasibility,
        tau=tau,
        baseline=baseline,
    )
    choices = report_choices(experiment)
    with executed(experiment, "trbbench.run_experiment(…)", Terminal(quiet)):
        runs = export_runs(experiment.out)
        if report:
            from trbbench.report import write_report

            write_report(experiment.out, **choices)
    runs.attrs["out"] = str(experiment.out)
    return runs
