"""The loop of `minimize`: ask and tell, without the copies and checks that a stranger's needs."""

import time
from collections.abc import Callable
from typing import Any

from scipy.optimize import OptimizeResult

from ...powell.exits import Exit
from ..evaluating.objective import Call
from ..evaluating.outcome import Outcome, Raised
from ..evaluating.workers import Workers
from ..problem.reals import read_value
from ..remembering.checkpoint import SYNC_SECONDS
from .display import Display
from .optimizer import Optimizer, PathLike

Notify = Callable[[OptimizeResult], Any]


class Run(Optimizer):
    _display: Display | None = None

    def drive(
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
            self._display = Display(self._ledger)
        try:
            try:
                result = self._result(self._loop(call, workers, notify, bool(path or disp)))
            finally:
                self._archive.keep(sync=True)
        except BaseException as error:
            vars(error)["partial_result"] = self._result(Exit.RUNNING)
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
                record(exchange, place, value(waiting[place]))
                if watched:
                    self._publish(sync=False)
            if notify is not None:
                try:
                    notify(self._progress())
                except StopIteration:
                    return Exit.CALLBACK
        return status

    def _publish(self, sync: bool) -> None:
        self._archive.keep(sync)
        if self._display is not None and self._ledger.nfev:
            self._display.update()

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
                f, x = read_value(outcome, "a value from workers"), unanswered.pop(k)
                # Of equal points the first is answered, as it will be in a replay.
                place = exchange.place_of(x)
                if place is None or self._exchange is None:  # an interrupt broke the exchange
                    self._ledger.add(x, f)
                else:
                    self._record(exchange, place, f)
            if fresh:  # slow evaluations that end together are each worth a flush
                self._publish(sync=time.monotonic() - started >= SYNC_SECONDS)

        workers.evaluate(points, keep)
        if errors:
            raise errors[0]
