"""The paper's experiment, as `trbbench tables` runs it."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from trbbench import registry
from trbbench.experiment.definition import Experiment, assemble, select
from trbbench.experiment.keys import Choices, listed
from trbbench.experiment.lookup import find_solvers
from trbbench.experiment.solvers import Solver
from trbbench.inputs import data_dir, located, read_toml
from trbbench.registry import Problem

TABLES = range(2, 7)
CONTROL = "trb-ball"
OTHER_READINGS = ("trb-relative", "trb-infinity")
READING_REPEATS = 3
TABLE6_FROM_CUTEST = "table6-pycutest"
FAR_BOUND = 1e10  # section 5.1: it stands in for the bounds that a problem of Tables 4–6 lacks


def paper_experiment(
    also: str | None = None,
    pycutest: bool = False,
    control: bool = True,
    readings: bool = False,
    **given: Any,
) -> Experiment:
    """Each table's problems and solvers are those of its file in configs/experiments.

    `readings` adds the other readings of the paper's method, for the first three repeats.
    """
    choices = Choices(None, given)
    extra = [*(OTHER_READINGS if readings else ()), *listed(also or [])]
    solvers_of: dict[str, list[Solver]] = {}
    problems = []
    for number in TABLES:
        table = read_toml(data_dir("configs") / "experiments" / f"table{number}.toml")
        names = [name for name in table["solvers"] if control or name != CONTROL]
        with located("--also"):
            solvers = find_solvers([*names, *extra], Path())
        suite = registry.load_suite(
            TABLE6_FROM_CUTEST if pycutest and number == 6 else table["suite"]
        )
        if "bobyqa" in names:
            suite = [_with_bounds(problem) for problem in suite]
        solvers_of |= {problem.id: solvers for problem in suite}
        problems += suite
    pairs = [(problem, solvers_of[problem.id]) for problem in select(problems, choices)]
    experiment = assemble(choices, pairs, Path("results"), "tables")
    fewer = dict.fromkeys(OTHER_READINGS if readings else (), READING_REPEATS)
    return replace(experiment, most_repeats=fewer)


def _with_bounds(problem: Problem) -> Problem:
    """Any finite bound selects BOBYQA's rules, so only a problem with none needs the far ones."""
    far = np.full(problem.n, FAR_BOUND)
    return problem if problem.bounded else replace(problem, lower=-far, upper=far)
