"""The inside of a worker process: take a task, run its solver, answer, and again."""

import faulthandler
import fcntl
import functools
import os
import pickle
import random
import signal
import sys
import threading
import traceback
import zlib
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from multiprocessing.connection import Connection
from typing import Any, NoReturn

import numpy as np

from trbbench.adapters.protocol import BudgetSpent, interpret
from trbbench.adapters.restarts import restarting
from trbbench.experiment.task import Task
from trbbench.registry import Problem
from trbbench.registry.problem import innermost
from trbbench.runner.constrained import ConstrainedRecorder
from trbbench.runner.judging import judge
from trbbench.runner.process import DUMP_SIGNAL, Ending
from trbbench.runner.recorder import Recorder
from trbbench.runner.stopwatch import Stopwatch
from trbbench.store.status import Status

MAX_TEXT = 20_000


def main() -> None:
    pipe, lifeline, tape, stack = map(int, sys.argv[1:5])
    del sys.argv[1:]
    for descriptor in (pipe, lifeline, tape, stack):
        os.set_inheritable(descriptor, False)
    die_with_parent(lifeline)
    faulthandler.enable(stack)
    faulthandler.register(signal.Signals[DUMP_SIGNAL], stack, chain=True)
    Server(Connection(pipe), tape).serve()


def die_with_parent(lifeline: int) -> None:
    """Kill this process group when the parent's end of the pipe closes, as on `kill -9`."""
    if sys.platform == "linux":  # the kernel does it, even while compiled code holds the GIL
        with suppress(OSError):
            fcntl.fcntl(lifeline, fcntl.F_SETOWN, -os.getpgrp())
            fcntl.fcntl(lifeline, fcntl.F_SETSIG, signal.SIGKILL)
            fcntl.fcntl(lifeline, fcntl.F_SETFL, os.O_ASYNC)

    def watch() -> None:
        os.read(lifeline, 1)
        os.killpg(0, signal.SIGKILL)

    threading.Thread(target=watch, name="lifeline", daemon=True).start()


def _seed(seed: int) -> None:
    random.seed(seed)
    np.random.seed(seed)


class Server:
    def __init__(self, pipe: Connection, tape: int) -> None:
        self._pipe, self._tape = pipe, tape
        self._recorder: Recorder | None = None
        self._watch = Stopwatch()
        self._solvers: dict[str, Callable[..., Any]] = {}
        os.register_at_fork(after_in_child=self._close_recorder)

    def serve(self) -> None:
        folder = os.getcwd()
        with suppress(EOFError, ConnectionError):
            while True:
                message = self._pipe.recv_bytes()
                os.chdir(folder)  # the last solver may have moved
                self._answer(self._attempt(message))

    def _answer(self, ending: Ending) -> None:
        # This process ends by a kill, which flushes nothing.
        for stream in (sys.stdout, sys.stderr):
            with suppress(OSError, ValueError, AttributeError):
                stream.flush()
        self._pipe.send(ending)

    def _attempt(self, message: bytes) -> Ending:
        self._recorder, self._watch = None, Stopwatch()
        try:
            return self._run(pickle.loads(message))
        except BaseException as error:  # a solver's sys.exit() is an error of that run too
            summary = "".join(traceback.format_exception_only(error)).strip()
            trace = traceback.format_exc()[-MAX_TEXT:]
            return Ending(Status.ERROR, summary[:1000], trace, self._watch.seconds)
        finally:
            self._close_recorder()

    def _run(self, task: Task) -> Ending:
        name = task.solver.identity + task.solver.reference
        if name not in self._solvers:
            self._solvers[name] = task.solver.load()
        solve = self._solvers[name]
        _seed(0)  # data that an objective's file draws on import must be alike in all workers
        problem = task.load_problem()
        halt = functools.partial(self._halt, problem)
        kind = ConstrainedRecorder if problem.constraints else Recorder
        recorder = self._recorder = kind(problem, self._tape, halt)
        seed = zlib.crc32(f"{task.problem_id} {task.repeat}".encode())
        # Libraries take a seed of 0 for "none", and some need 31 bits.
        handed = replace(recorder.handed(problem), seed=seed // 2 or 1)
        if task.solver.restarts:
            solve = restarting(solve, lambda: recorder.nfev)
        _seed(seed)
        scope = task.solver.scope()
        if task.solver.adapter:  # it needs none, and each call is faster within the objective's
            scope = getattr(innermost(problem.fun), "scope", scope)

        self._pipe.send(None)
        returned = None
        try:
            with scope, np.errstate(all="ignore"), self._watch:
                returned = solve(handed, **task.solver.options)
        except BaseException as error:
            # A library may wrap the refusal in an exception of its own.
            if not (recorder.refusals or isinstance(error, BudgetSpent)):
                raise
        seconds = self._watch.seconds
        self._pipe.send(None)  # judging has a time limit of its own
        status, message, x = interpret(returned, problem.n, spent=recorder.nfev >= problem.maxfev)
        if recorder.refusals:
            status, message = Status.BUDGET, "Stopped by the harness at the budget."
        objection = judge(problem, recorder, x)
        return Ending(status, f"{message[:1000]} {objection}".strip(), seconds=seconds)

    def _halt(self, problem: Problem) -> NoReturn:
        assert self._recorder is not None
        seconds = self._watch.seconds
        judge(problem, self._recorder)
        message = "Stopped by the harness at the budget, which the solver kept ignoring."
        self._answer(Ending(Status.BUDGET, message, seconds=seconds, exiting=True))
        os._exit(0)

    def _close_recorder(self) -> None:
        if self._recorder is not None:
            self._recorder.close()
