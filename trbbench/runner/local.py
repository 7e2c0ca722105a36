"""Runs tasks on this machine."""

import os
from collections.abc import Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait

from trbbench.experiment.task import Task
from trbbench.runner.process import Worker
from trbbench.store.records import Run


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):  # a batch system may grant fewer than the machine has
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def run_locally(tasks: Sequence[Task], jobs: int | None) -> Generator[dict[str, Run], None, None]:
    """Yield runs by key as they end. Closing the generator kills every worker.

    A worker gets its next task only after its last run was taken, so a kill of the whole
    command costs at most one run a worker.
    """
    workers = [Worker() for _ in range(min(jobs or usable_cores(), len(tasks)))]
    idle, waiting = list(workers), list(reversed(tasks))
    busy: dict[Future[Run], tuple[Worker, Task]] = {}
    threads = ThreadPoolExecutor(max(1, len(workers)))
    try:
        while waiting or busy:
            while waiting and idle:
                worker, task = idle.pop(), waiting.pop()
                busy[threads.submit(worker.run, task)] = worker, task
            ended = {}
            # A signal that the system gave to another thread is noticed only between waits.
            for future in wait(busy, timeout=0.5, return_when=FIRST_COMPLETED).done:
                worker, task = busy.pop(future)
                ended[task.key] = future.result()
                idle.append(worker)
            if ended:
                yield ended
    finally:
        for worker in workers:
            worker.abort()
        threads.shutdown()
        for worker in workers:
            worker.close()
