"""A worker process, as its parent sees it.

The pools in common use cannot say where a killed task stood, nor keep the values that it had
found. They also import the caller's main script again, and outlive a parent that is killed.
"""

import os
import pickle
import signal
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from dataclasses import dataclass
from multiprocessing.connection import Pipe
from pathlib import Path

from trbbench.experiment.task import Task
from trbbench.runner.recorder import ONE_PROCESS
from trbbench.runner.shared_history import called_in_a_fork, create_tape, read_tape, rewind_tape
from trbbench.store.records import Run
from trbbench.store.status import Status

ONE_THREAD = dict.fromkeys(
    [
        "OMP_NUM_THREADS",
        "OPENBLAS_NUM_THREADS",
        "MKL_NUM_THREADS",
        "BLIS_NUM_THREADS",
        "VECLIB_MAXIMUM_THREADS",
        "NUMBA_NUM_THREADS",
    ],
    "1",
)
LOADING_SECONDS = 120  # allowed beyond the time limit for imports and compilation
DUMP_SIGNAL = "SIGUSR1"  # makes a worker write its stack, and die; Windows lacks the name
BOOT = Path(__file__).with_name("worker_script.py")


@dataclass(frozen=True)
class Ending:
    """A worker's last message about a run."""

    status: Status
    message: str = ""
    traceback: str = ""
    seconds: float = 0.0
    exiting: bool = False  # the worker cannot take another run


class Child:
    """One process, with the process group that holds whatever its solver starts."""

    def __init__(self) -> None:
        self.pipe, far_pipe = Pipe()
        far_lifeline, self._lifeline = os.pipe()
        self.tape = create_tape()
        self._stack = tempfile.TemporaryFile()  # noqa: SIM115 (closed by `close`)
        shared = (far_pipe.fileno(), far_lifeline, self.tape, self._stack.fileno())
        self._process = subprocess.Popen(
            [sys.executable, "-P", str(BOOT), *map(str, shared), *map(str, sys.path)],
            stdin=subprocess.DEVNULL,
            pass_fds=shared,
            env=os.environ | ONE_THREAD,
            start_new_session=True,  # Ctrl-C reaches the parent alone, which decides
        )
        far_pipe.close()
        os.close(far_lifeline)

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def receive(self, seconds: float | None) -> Ending | None:
        """The next message. Raises TimeoutError, or EOFError if the process has died."""
        deadline = time.monotonic() + (seconds or float("inf"))
        # A forked descendant may hold the pipe open, so its end does not always show a death.
        while not self.pipe.poll(max(0.0, min(0.5, deadline - time.monotonic()))):
            if not self.alive:
                raise EOFError
            if called_in_a_fork(self.tape):  # the solver may wait for that value for ever
                return Ending(Status.ERROR, exiting=True)
            if time.monotonic() >= deadline:
                raise TimeoutError
        return self.pipe.recv()

    def last_words(self, *, ask: bool) -> tuple[str, str]:
        """How the process ended, and its stack at that moment."""
        if ask:
            self._process.send_signal(signal.Signals[DUMP_SIGNAL])
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(2)
        self.kill()
        code = self._process.wait()
        cause = f"exited with status {code}"
        if code < 0:
            cause = f"was killed by signal {-code} ({signal.strsignal(-code)})"
        return cause, os.pread(self._stack.fileno(), 20_000, 0).decode(errors="replace")

    def kill(self) -> None:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self._process.pid, signal.SIGKILL)

    def close(self) -> None:
        self.kill()
        self._process.wait()
        self.pipe.close()
        self._stack.close()
        os.close(self._lifeline)
        os.close(self.tape)


class Worker:
    """Does one run at a time in a child process, which it reuses until that dies."""

    def __init__(self) -> None:
        self._child: Child | None = None
        self._guard = threading.Lock()
        self._aborted = False

    def run(self, task: Task) -> Run:
        child = self._living_child()
        rewind_tape(child.tape)
        began = None
        try:
            child.pipe.send_bytes(pickle.dumps(task))
            ending = child.receive(task.timeout and task.timeout + LOADING_SECONDS)
            while ending is None:  # the solver starts now, or it has ended and is being judged
                began = began or time.monotonic()
                ending = child.receive(task.timeout)
        except (EOFError, OSError) as error:
            seconds = 0.0 if began is None else time.monotonic() - began
            late = isinstance(error, TimeoutError)
            cause, stack = child.last_words(ask=late)
            status = Status.TIMEOUT if late else Status.CRASHED
            message = (
                f"Stopped at the limit of {task.timeout:g} s" if late else f"The process {cause}"
            )
            message += " while loading." if began is None else "."
            ending = Ending(status, message, stack or message, seconds, exiting=True)
        if called_in_a_fork(child.tape):
            message = f"{ONE_PROCESS}, but a forked process called it. Use threads."
            ending = Ending(
                Status.ERROR, message, ending.traceback or message, ending.seconds, True
            )
        measured = read_tape(child.tape)
        if ending.exiting:
            self.close()
        return task.outcome(
            ending.status,
            ending.message,
            seconds=ending.seconds,
            traceback=ending.traceback,
            **measured,
        )

    def _living_child(self) -> Child:
        if self._child is not None and not self._child.alive:
            self.close()
        with self._guard:
            if self._aborted:
                raise InterruptedError("the worker was stopped")
            self._child = self._child or Child()
            return self._child

    def abort(self) -> None:
        """End the run in progress and refuse further ones. Any thread may call this."""
        with self._guard:
            self._aborted = True
            if self._child is not None:
                self._child.kill()

    def close(self) -> None:
        with self._guard:
            if self._child is not None:
                self._child.close()
            self._child = None
