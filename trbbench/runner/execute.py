"""Does what is missing from a plan, and stores each run as it ends."""

from __future__ import annotations

import os
import threading
from collections.abc import Callable, Collection, Iterator
from contextlib import AbstractContextManager, ExitStack, closing, contextmanager
from typing import Protocol

from trbbench import registry
from trbbench.experiment.definition import Experiment
from trbbench.experiment.plan import Item, make_plan
from trbbench.inputs import InputError
from trbbench.runner import cluster
from trbbench.runner.local import run_locally
from trbbench.store.records import Run
from trbbench.store.status import Status
from trbbench.store.writing import open_store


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
        if solver.missing():
            terminal.warn(f"Skipping {solver.label}. {solver.missing()}")
    with ExitStack() as stack:
        client = experiment.scheduler and stack.enter_context(cluster.connect(experiment.scheduler))
        store = stack.enter_context(open_store(experiment.out))
        finished = store.finished(item.task.key for item in items)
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
        tasks = [item.task for item in to_run]
        if client and tasks and not client.nthreads():
            terminal.warn("The cluster has no worker yet. Waiting for one.")
        batches = (
            cluster.run_on_cluster(tasks, client) if client else run_locally(tasks, experiment.jobs)
        )
        with closing(batches), terminal.progress(len(tasks)) as advance:
            for batch in batches:
                store.save(batch)
                advance(batch.values())
        yield


def prepare(items: list[Item], terminal: Listener) -> None:
    """Compile here and once, so that workers only read the caches."""
    if any(item.task.solver.is_ours for item in items):
        from trbbench import solver

        if not solver.is_compiled():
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
