"""Does what is missing from a plan, and stores each run as it ends."""

from __future__ import annotations

import os
import sys
import threading
from collections.abc import Callable, Collection, Generator, Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, closing, contextmanager
from typing import Protocol

from trbbench import registry
from trbbench.experiment.definition import Experiment
from trbbench.experiment.plan import Item, make_plan
from trbbench.experiment.task import Task
from trbbench.inputs import InputError
from trbbench.runner import cluster, stale
from trbbench.runner.local import run_locally
from trbbench.store.records import Run
from trbbench.store.status import Status
from trbbench.store.writing import Store, open_store

MOST_WARNINGS = 5
CHANGED = (
    "its objective has changed since its runs were stored, so they are done again. "
    "List its data files under the catalogue's key 'depends'."
)


class Listener(Protocol):
    """Who is told how an experiment goes."""

    def say(self, text: str) -> None: ...
    def warn(self, text: str) -> None: ...
    def progress(self, total: int) -> AbstractContextManager[Callable[[Collection[Run]], None]]: ...


@contextmanager
def executed(experiment: Experiment, command: str, terminal: Listener) -> Iterator[None]:
    """Run the experiment, then hold its folder while the caller writes the results there."""
    if os.name != "posix":
        raise InputError("the harness needs Linux or macOS; on Windows, run it under WSL")
    plan, items = make_plan(experiment, command)
    for solver in experiment.solvers:
        if reason := solver.missing():
            terminal.warn(f"Skipping {solver.label}. {reason}")
    problems = [problem for problem, _ in experiment.pairs]
    _warn_of(terminal, [f"{p.id}: {p.remark}." for p in problems if p.remark and p.may_vary])
    _warn_of(terminal, stale.unwatched_data(problems))
    with ExitStack() as stack:
        client = experiment.scheduler and stack.enter_context(cluster.connect(experiment.scheduler))

        def run(tasks: Sequence[Task]) -> Generator[dict[str, Run], None, None]:
            if client:
                return cluster.run_on_cluster(tasks, client, terminal.warn)
            return run_locally(tasks, experiment.jobs)

        store = stack.enter_context(open_store(experiment.out))
        finished = _reusable(items, store, run, terminal)
        missing = [item for item in items if item.task.key not in finished]
        skipped = [item for item in missing if item.objection]
        to_run = [item for item in missing if not item.objection]
        terminal.say(
            f"{len(items)} runs in {experiment.out}: {len(finished)} already stored, "
            f"{len(skipped)} skipped, {len(to_run)} to do."
        )
        prepare(to_run, terminal)
        store.begin(plan)
        store.save({i.task.key: i.task.outcome(Status.SKIPPED, i.objection) for i in skipped})
        batches = run([item.task for item in to_run])
        with closing(batches), terminal.progress(len(to_run)) as advance:
            for batch in batches:
                store.save(batch)
                advance(batch.values())
        yield


def _reusable(items: list[Item], store: Store, run: stale.Runner, terminal: Listener) -> set[str]:
    """The keys of the stored runs that still hold. The others are retired."""
    stored = store.summaries(store.finished(item.task.key for item in items))
    if old := stale.misjudged(items, stored):
        terminal.warn(f"{len(old)} runs were stored without an answer, and are done again.")
    changed = stale.changed_objectives(items, stored, run)
    _warn_of(terminal, [f"{name}: {CHANGED}" for name in changed])
    retired = set(old).union(*changed.values())
    store.retire(retired)
    return stored.keys() - retired


def _warn_of(terminal: Listener, lines: list[str]) -> None:
    for line in lines[:MOST_WARNINGS]:
        terminal.warn(line)
    if len(lines) > MOST_WARNINGS:
        terminal.warn(f"Likewise for {len(lines) - MOST_WARNINGS} more problems.")


def prepare(items: list[Item], terminal: Listener) -> None:
    """Compile here and once, so that workers only read the caches."""
    if any(item.task.solver.is_ours for item in items):
        from trbbench import solver

        if not solver.is_compiled():
            if not (sys.stderr and sys.stderr.isatty()):  # there the solver says so itself
                terminal.say("Compiling the solver. This happens once and takes up to a minute.")
            solver.compile_kernels()
    # Whether an objective is in a cache shows only in the time that it takes.
    notice = threading.Timer(
        2, terminal.say, ["Loading the objectives; a first use compiles them."]
    )
    notice.start()
    try:
        registry.prepare({item.problem.id: item.problem for item in items}.values())
    finally:
        notice.cancel()
