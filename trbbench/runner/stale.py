"""Stored runs that their keys still match, but that must not stand beside new ones."""

from collections import defaultdict
from collections.abc import Callable, Generator, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np

from trbbench.experiment.plan import Item
from trbbench.experiment.solvers import Solver
from trbbench.experiment.task import Task, pack
from trbbench.inputs.code import is_file
from trbbench.inputs.data import namesakes
from trbbench.inputs.sources import sources
from trbbench.inputs.values import differ
from trbbench.registry import Problem
from trbbench.registry.functions import Objective
from trbbench.registry.problem import innermost
from trbbench.store.records import Run, Summary

Runner = Callable[[Sequence[Task]], Generator[dict[str, Run], None, None]]


def changed_objectives(
    items: Sequence[Item], stored: Mapping[str, Summary], run: Runner
) -> dict[str, list[str]]:
    """By problem, the stored keys of those whose objective now gives other values.

    No hash sees a data file that the catalogue does not list. So before new runs join stored
    ones, a worker evaluates the objective at the start and the answer of one of those.
    """
    by_problem = defaultdict(list)
    for item in items:
        if item.problem.may_vary and not item.objection:
            by_problem[item.problem.id].append(item.task)
    probes, witnesses = [], {}
    for name, tasks in by_problem.items():
        done = [task for task in tasks if task.key in stored]
        same = [stored[task.key] for task in done if task.repeat == done[0].repeat]
        if not done or any(stored[task.key].unrepeatable for task in done):
            continue
        if len(done) < len(tasks) or any(differ(other.f0, same[0].f0) for other in same):
            solver = Solver("probe", {"x": same[0].x}, pickled=pack(_probe, "the probe"))
            probes.append(replace(done[0], key=name, solver=solver))
            witnesses[name] = same
    changed: dict[str, list[str]] = {}
    if not probes:
        return changed
    with closing(run(probes)) as batches:
        for name, now in (pair for batch in batches for pair in batch.items()):
            same = witnesses[name]
            moved = differ(now.f_at_x, same[0].f_at_x) or any(differ(now.f0, s.f0) for s in same)
            if moved and not now.unrepeatable:
                changed[name] = [task.key for task in by_problem[name] if task.key in stored]
    return changed


def _probe(problem: Problem, x: np.ndarray | None) -> np.ndarray:
    """The harness adds f(x0), and learns whether the value at x repeats."""
    x = problem.x0 if x is None else x
    problem.fun(x)
    return x


def unwatched_data(problems: Sequence[Problem]) -> list[str]:
    """A warning for each file that an objective may read in place of one under `depends`."""
    functions = (innermost(function) for problem in problems for function in problem.functions)
    places = {
        (function.depends, function.folder, place): None
        for function in functions
        if isinstance(function, Objective) and function.depends
        for source in [function.reference.rpartition(":")[0]]
        for place in (Path.cwd(), *[Path(source).parent] * is_file(source))
    }
    pairs = dict.fromkeys(pair for place in places for pair in namesakes(*place))
    return [
        f"Key 'depends' watches {watched}, but {other} has the same name. If the objective opens "
        "that one, edits to it go unnoticed: open the watched file by its full path."
        for watched, other in pairs
    ]


def misjudged(items: Sequence[Item], stored: Mapping[str, Summary]) -> list[str]:
    """The keys of runs of format 1 that the harness of that time may have got wrong."""
    old = [i for i in items if i.task.key in stored and stored[i.task.key].judged == "least"]
    mixed = bool(old) and _share_a_module_name(items)
    return [
        item.task.key
        for item in old
        if mixed or item.problem.true_fun is not None or stored[item.task.key].outside
    ]


def _share_a_module_name(items: Sequence[Item]) -> bool:
    code = [thing for i in items for thing in (i.task.solver, innermost(i.problem.fun))]
    named = {(c.reference, c.folder) for c in code if isinstance(c, Solver | Objective)}
    files = {file for ref, folder in named if ref for file in [*sources(ref, folder).texts][1:]}
    names = [file.parent.name if file.stem == "__init__" else file.stem for file in files]
    return len(set(names)) < len(names)
