"""What an experiment asks of its report, checked before any run is paid for."""

from typing import Any

from trbbench.experiment.definition import Experiment
from trbbench.inputs import InputError, choose, located
from trbbench.report.study.selection import tolerances


def report_choices(experiment: Experiment) -> dict[str, Any]:
    """Keywords for `write_report` and `read_request`. The report goes into the runs' own folder."""
    tau, baseline = map(experiment.reporting.get, ("tau", "baseline"))
    if tau is not None:
        tolerances(tau)
    if baseline is not None:
        with located("--baseline"):
            solvers = {solver.label: solver for solver in experiment.solvers}
            baseline = choose(baseline, solvers, "solver")
            reasons = [solvers[baseline].objection(problem) for problem, _ in experiment.pairs]
            if all(reasons):
                raise InputError(f"all runs of {baseline} would be skipped: {reasons[0]}")
    return {"out": experiment.out, "tau": tau, "baseline": baseline}
