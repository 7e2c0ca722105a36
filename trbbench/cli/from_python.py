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
    """Run what `out` lacks of an experiment, and return a row for each run, as in runs.csv.

    `config` is an experiment file; the other arguments are its keys, and override it. A suite
    may also be `Problem` objects, and a solver a function. With `report`, the report is written
    too. Bad input raises `InputError`; a run that fails only gets its status.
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
