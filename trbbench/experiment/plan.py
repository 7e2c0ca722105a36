"""From an experiment to its tasks, each with the key that its run is stored under."""

import hashlib
import json
from collections import Counter
from dataclasses import dataclass

from trbbench import registry
from trbbench.experiment.definition import Experiment
from trbbench.experiment.solvers import Solver
from trbbench.experiment.task import Task, pack
from trbbench.experiment.versions import machine_versions
from trbbench.registry import Problem
from trbbench.store.records import Plan, ProblemInfo

# Raise this when the harness changes how it counts or judges: it retires every stored run.
RULES_VERSION = 1


@dataclass(frozen=True)
class Item:
    task: Task
    problem: Problem
    objection: str  # why the run is skipped, if it is


def make_plan(experiment: Experiment, command: str) -> tuple[Plan, list[Item]]:
    """The plan in the experiment's order, and its distinct runs with the longest first."""
    solvers = experiment.solvers
    marks = _marks(solvers)
    entries, items = [], {}
    for problem, rivals in experiment.pairs:
        packed = pack(problem, problem.id)
        # A script's or notebook's objective travels by value, with the globals that it reads.
        by_value = hashlib.sha256(packed).hexdigest() if b"cloudpickle" in packed else ""
        prints = [registry.repeat(problem, k).fingerprint for k in range(experiment.repeats)]
        for solver in rivals:
            objection = solver.objection(problem)
            for repeat, fingerprint in enumerate(
                prints[: experiment.most_repeats.get(solver.label)]
            ):
                parts = [RULES_VERSION, problem.id, fingerprint, by_value, repeat, objection]
                key = hashlib.sha256(json.dumps([*parts, marks[solver.label]]).encode()).hexdigest()
                entries.append((problem.id, solver.label, repeat, key))
                task = Task(key, problem.id, repeat, packed, solver, experiment.timeout)
                items[key] = Item(task, problem, objection)
    set_ups = {problem.own_defaults for problem, _ in experiment.pairs}
    settings = {
        "command": command,
        **experiment.settings,
        "repeats": experiment.repeats,
        "own_defaults": "mixed" if len(set_ups) > 1 else any(set_ups),
        "solvers": {solver.label: dict(solver.options) for solver in solvers},
        "adapters": {solver.label: solver.name for solver in solvers if solver.name},
        "code": {solver.label: solver.release for solver in solvers},
    }
    if levels := dict.fromkeys(solver.level for solver in solvers if solver.level):
        # A solver that is not swept is a rival at every level.
        settings["sweep"] = {k: [s.label for s in solvers if s.level in (k, "")] for k in levels}
    versions = {name: version for solver in solvers for name, version in solver.versions.items()}
    problems = [ProblemInfo.of(problem) for problem, _ in experiment.pairs]
    plan = Plan(problems, entries, settings, versions | machine_versions())
    return plan, sorted(items.values(), key=_expected_time, reverse=True)


def _marks(solvers: list[Solver]) -> dict[str, str]:
    """By label. Two files with the same text are kept apart: they may read different data."""
    marks = {solver.label: _mark(solver) for solver in solvers}
    places = Counter(mark for mark, _ in {(marks[s.label], s.reference) for s in solvers})
    return {s.label: marks[s.label] + s.reference * (places[marks[s.label]] > 1) for s in solvers}


def _mark(solver: Solver) -> str:
    # A pickle, since the text of an option such as a long array leaves parts out.
    options = pack(sorted(solver.options.items()), f"an option of {solver.label}")
    return solver.identity + hashlib.sha256(options).hexdigest()


def _expected_time(item: Item) -> float:
    """Microseconds, if the run takes 10 n² evaluations; NEWUOA spends 265 on one at n = 100."""
    n, adapter = item.problem.n, item.task.solver.adapter
    evaluations = min(item.problem.maxfev, 100 + 10 * n**2)
    return evaluations * (5 + (adapter.cost if adapter else 1.0) * 0.026 * n**2)
