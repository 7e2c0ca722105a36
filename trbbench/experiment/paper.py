"""The paper's experiment, as `trbbench tables` runs it."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from trbbench import registry
from trbbench.experiment.definition import Experiment, assemble, select
from trbbench.experiment.keys import Choices, listed
from trbbench.experiment.lookup import find_solvers
from trbbench.experiment.solvers import Solver
from trbbench.inputs import data_dir, located, read_toml

TABLES = range(2, 7)
CONTROL = "trb-ball"
OTHER_READINGS = ("trb-relative", "trb-infinity")
READING_REPEATS = 3
TABLE6_FROM_CUTEST = "table6-pycutest"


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
        if number != 6:  # the paper gives no minima, and so judges by the values found
            suite = [replace(problem, f_star=None) for problem in suite]
        solvers_of |= {problem.id: solvers for problem in suite}
        problems += suite
    pairs = [(problem, solvers_of[problem.id]) for problem in select(problems, choices)]
    experiment = assemble(choices, pairs, Path("results"), "tables")
    fewer = dict.fromkeys(OTHER_READINGS if readings else (), READING_REPEATS)
    return replace(experiment, most_repeats=fewer)
