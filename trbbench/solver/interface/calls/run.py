"""The loop of a solve: ask and tell, without the copies and checks that a stranger's needs."""

import inspect
import time
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from typing import Any

from scipy.optimize import OptimizeResult

from ...kernels.linalg import Array
from ...powell.exits import Exit
from ..evaluating.objective import Call
from ..evaluating.outcome import Outcome, Raised
from ..evaluating.workers import Workers, read_workers
from ..problem.options import with_scipy_options
from ..problem.outputs import Parts
from ..problem.reals import read_value
from ..remembering.checkpoint import SYNC_SECONDS
from .display import Display
from .optimizer import Optimizer, PathLike

Notify = Callable[[OptimizeResult], Any]


def _read_callback(callback: Any) -> Notify | None:
    if callback is None:
        return None
    if not callable(callback):
        raise TypeError(f"callback must be callable, not {callback!r}")
    try:
        wants_result = set(inspect.signature(callback).parameters) == {"intermediate_result"}
    except (TypeError, ValueError):  # a built-in without a signature
        wants_result = False
    if wants_result:
        return lambda progress: callback(intermediate_result=progress)
    return lambda progress: callback(progress.x)


class Run(Optimizer):
    _display: Display | None = None

    @classmethod
    def solve(cls, call: Call, x0: Any, options: dict[str, Any]) -> OptimizeResult:
        """`options` are the caller's keywords, with SciPy's dict of them as `options`."""
        if (more := options.pop("options", None)) is not None:
            options = with_scipy_options(options, more)
        if not callable(call.fun):
            raise TypeError(f"fun must be callable, not {call.fun!r}")
        if "residuals" in options:
            raise TypeError("unknown option 'residuals'; least_squares is the call for a fit")
        notify = _read_callback(options.pop("callback", None))
        path, workers, disp = (options.pop(k, None) for k in ("checkpoint", "workers", "disp"))
        run = cls(x0, residuals=call.fit, **options)
        setup = run._setup
        for each in setup.nonlinear:
            if each.fun is None:
                raise TypeError(f"fun of {each.label()} must be callable, not None")
        call = replace(call, fun=setup.names.on_vectors(call.fun), constraints=setup.nonlinear)
        with ExitStack() as cleanup:
            return run._drive(call, read_workers(workers, call, cleanup), notify, path, disp)

    def _drive(
        self,
        call: Call,
        workers: Workers | None,
        notify: Notify | None,
        path: PathLike | None,
        disp: bool | None,
    ) -> OptimizeResult:
        if path is not None:
            self._archive.attach(path)
        if disp:
            self._display = Display(self._setup, self._ledger)
        try:
            try:
                status = self._loop(call, workers, notify, bool(path or disp))
            finally:
                self._archive.keep(sync=True)
            result = self._result(status, final=True)
        except BaseException as error:
            vars(error)["partial_result"] = self._result(Exit.RUNNING, final=True)
            raise
        if self._display is not None:
            self._display.finish(result)
        return result

    def _loop(
        self, call: Call, workers: Workers | None, notify: Notify | None, watched: bool
    ) -> Exit:
        # With a quick objective, these lines are a good part of the time of a solve.
        status_now, record, value, running = self._status, self._record, call.value, Exit.RUNNING
        while (status := status_now()) is running:
            exchange = self._exchange or self._current()
            waiting = exchange.waiting
            if workers is not None and len(waiting) >= workers.least:
                self._evaluate_batch(workers)
            else:
                place = next(iter(waiting))
                f = value(x := waiting[place])
                if type(f) is float:
                    record(exchange, place, x, f)
                else:
                    record(exchange, place, x, *self._entry(f))
                if watched:
                    self._publish(sync=False)
            if notify is not None:
                try:
                    notify(self._progress())
                except StopIteration:
                    return Exit.CALLBACK
        return status

    def _entry(self, value: Any) -> tuple[float, Array | None]:
        """f and the row. A map-like may have made the value itself, in any form."""
        layout, source = self._ledger.layout, "a value from workers"
        if layout is None:
            return read_value(value, source), None
        return layout.row(value if isinstance(value, Parts) else layout.read(value, None, source))

    def _publish(self, sync: bool) -> None:
        self._archive.keep(sync)
        if self._display is not None and self._ledger.nfev:
            self._display.update(self._exchange)

    def _evaluate_batch(self, workers: Workers) -> None:
        exchange, started = self._current(), time.monotonic()
        points = list(self._affordable(exchange).values())
        unanswered = dict(enumerate(points))
        errors: list[BaseException] = []

        def keep(outcomes: dict[int, Outcome]) -> None:
            for outcome in outcomes.values():
                if isinstance(outcome, Raised) and not isinstance(outcome.error, Exception):
                    raise outcome.error  # Ctrl-C or sys.exit in a worker
            fresh = {k: outcome for k, outcome in outcomes.items() if k in unanswered}
            for k, outcome in fresh.items():
                if isinstance(outcome, Raised):
                    errors.append(outcome.error)
                    continue
                x = unanswered.pop(k)
                try:
                    f, row = self._entry(outcome)
                except ValueError as error:  # the other values of the batch are still kept
                    errors.append(error)
                    continue
                # Of equal points the first is answered, as it will be in a replay.
                place = exchange.place_of(x)
                if place is None or self._exchange is None:  # an interrupt broke the exchange
                    self._ledger.add(x, f, row)
                else:
                    self._record(exchange, place, x, f, row)
            if fresh:  # slow evaluations that end together are each worth a flush
                self._publish(sync=time.monotonic() - started >= SYNC_SECONDS)

        workers.evaluate(points, keep)
        if errors:
            raise errors[0]
