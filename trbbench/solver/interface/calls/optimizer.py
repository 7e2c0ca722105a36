"""Ask and tell: the boundary that owns counting, limits and the history."""

import copy
import math
import os
import time
from itertools import islice
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult

from ...kernels.compiler import require_jit
from ...kernels.linalg import Array
from ...powell.exits import BELOW_NOISE, MESSAGES, Exit
from ...powell.failures import HUGE
from ..methods.exchange import Exchange
from ..methods.variants import method_for
from ..problem.options import LIMITS, check_options, with_scipy_options
from ..problem.reals import read_value, real_array
from ..problem.setup import Setup, set_up
from ..problem.warn import warn
from ..remembering.archive import Archive, open_saved
from ..remembering.ledger import Ledger
from ..remembering.warm_start import read_warm_start
from .minima import add_minima
from .rounded_points import identify

PathLike = str | os.PathLike[str]
BUDGET = 500  # evaluations for each variable and start, unless `maxfev` is given


def _default_budget(setup: Setup) -> int:
    starts = setup.starts
    count = 1 if isinstance(starts, str) else starts if isinstance(starts, int) else 1 + len(starts)
    return count * max(BUDGET * setup.space.x0.size, 2 * setup.settings.npt)


class Optimizer:
    """Hands out points and takes their values. The options are those of `minimize`.

    >>> opt = Optimizer([0.0, 0.0])
    >>> while not opt.done:
    ...     x = opt.ask()
    ...     opt.tell(x, (x[0] - 1) ** 2 + x[1] ** 2)
    >>> opt.result().success
    True
    """

    def __init__(
        self, x0: Any, bounds: Any = None, *, warm_start: Any = None, **options: Any
    ) -> None:
        require_jit()
        if (more := options.pop("options", None)) is not None:
            options = with_scipy_options(options | {"warm_start": warm_start}, more)
            warm_start = options.pop("warm_start")
        self._setup = set_up(x0, bounds, check_options(**options))
        space, limits = self._setup.space, self._setup.options
        self._n = space.x0.size
        self._ledger = Ledger(space.lower, space.upper, *read_warm_start(warm_start, self._n))
        self._archive = Archive(self._setup, self._ledger)
        self._exchange: Exchange | None = None
        self._maxfev = limits.maxfev or _default_budget(self._setup)
        self._maxiter = limits.maxiter or math.inf
        self._target = max(-HUGE, -HUGE if limits.f_target is None else limits.f_target)
        self._deadline = time.monotonic() + (math.inf if limits.maxtime is None else limits.maxtime)

    def __getstate__(self) -> dict[str, Any]:
        """A copy replays the ledger, as a loaded run does, and has the time that was left."""
        return vars(self) | {"_exchange": None, "_deadline": self._deadline - time.monotonic()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _deadline=time.monotonic() + state["_deadline"])

    def __copy__(self) -> "Optimizer":
        return copy.deepcopy(self)  # two runs cannot share a ledger

    @property
    def done(self) -> bool:
        return self._status() is not Exit.RUNNING

    def ask(self) -> Array:
        """The next point to evaluate. It stays the same until its value is told."""
        return next(iter(self._asking().waiting.values())).copy()

    def ask_batch(self) -> Array:
        """Every point that can be evaluated now, a row each, to be told in any order.

        With `batch=k` there are up to k. Without it, there are several at the start and mostly one
        later on.
        """
        points = self._affordable(self._asking()).values()
        return np.array(list(islice(points, self._setup.options.batch)))

    def tell(self, x: Any, f: Any) -> None:
        """Record the value of a point that was asked for. NaN means that the evaluation failed."""
        value, point = read_value(f, "f"), real_array("x", x)
        exchange = self._current()
        place = exchange.place_of(point) if point.shape == (self._n,) else None
        if place is None:
            asked = identify(point, list(exchange.waiting.values()), self._ledger.xs)
            place = exchange.place_of(asked)
            assert place is not None
        if self._ledger.nfev >= self._maxfev:
            raise RuntimeError(f"the run has finished: {MESSAGES[Exit.BUDGET]}")
        self._record(exchange, place, value)

    def result(self) -> OptimizeResult:
        """The best pair so far, the status, and every evaluation of this run."""
        self._current()  # a run that was loaded or copied at its target has not been replayed yet
        return self._result(self._status())

    def save(self, path: PathLike, *, overwrite: bool = False) -> None:
        """Write a checkpoint; saving to the same path again only appends.

        A file that holds anything this run lacks is replaced only with `overwrite=True`.
        """
        self._archive.save(path, overwrite=overwrite)

    @classmethod
    def load(cls, path: PathLike, **limits: Any) -> "Optimizer":
        """Continue from a checkpoint. `maxfev`, `maxiter`, `maxtime` and `f_target` may change."""
        for name in limits.keys() - LIMITS:
            raise TypeError(f"load cannot change {name!r}, only {', '.join(LIMITS)}")
        arguments, contents = open_saved(path)
        optimizer = cls(**{**arguments, **limits})
        optimizer._archive.resume(path, contents)
        return optimizer

    def _current(self) -> Exchange:
        """The exchange, level with the ledger. After a load or an interrupt it is rebuilt."""
        exchange, self._exchange = self._exchange, None
        if exchange is None:
            exchange = Exchange(self._setup, self._ledger)
            if not exchange.retrace(self._ledger):
                warn(
                    "the run cannot be retraced on this machine or release; it goes on as a "
                    "warm start from all its evaluations"
                )
                self._ledger.restart = len(self._ledger.fs)
                exchange = Exchange(self._setup, self._ledger)
        exchange.advance()
        self._exchange = exchange
        return exchange

    def _record(self, exchange: Exchange, place: int, f: float) -> None:
        self._exchange = None
        self._ledger.add(exchange.waiting[place], f)
        exchange.answer(place, f)
        self._exchange = exchange

    def _asking(self) -> Exchange:
        status = self._status()
        if status not in (Exit.RUNNING, Exit.TIME):  # time may run out between `done` and `ask`
            raise RuntimeError(f"the run has finished: {MESSAGES[status]}")
        return self._current()

    def _affordable(self, exchange: Exchange) -> dict[int, Array]:
        """Those of the waiting points that the budget covers, by place."""
        most = min(exchange.points_within(self._maxiter), self._maxfev - self._ledger.nfev)
        return dict(islice(exchange.waiting.items(), int(most)))

    def _status(self) -> Exit:
        ledger = self._ledger
        f = ledger.fs[ledger.best] if ledger.best >= 0 else math.nan
        exchange = self._current()
        if -math.inf < f <= self._target:
            if self._target == -HUGE:
                return Exit.UNBOUNDED
            belief = exchange.belief  # under random noise, one lucky draw does not count
            if (
                not belief.noise.random
                or f + 4.0 * belief.noise.level(f) <= self._target
                or belief.f <= self._target
            ):
                return Exit.TARGET
        if exchange.exit is not None:
            return exchange.exit if abs(f) < HUGE else Exit.NO_FINITE_VALUE
        if ledger.nfev >= self._maxfev or exchange.steps >= self._maxiter:
            if exchange.belief.settled:
                return Exit.CONVERGED
            return Exit.BUDGET if abs(f) < HUGE else Exit.NO_FINITE_VALUE
        if ledger.best >= 0 and time.monotonic() >= self._deadline:
            return Exit.TIME
        return Exit.RUNNING

    def _progress(self) -> OptimizeResult:
        ledger, k = self._ledger, self._ledger.best
        x, f = (ledger.xs[k], ledger.fs[k]) if k >= 0 else (self._setup.space.x0, math.nan)
        steps = self._exchange.steps if self._exchange else 0
        if self._exchange and (belief := self._exchange.belief).x is not None:
            x, f = self._setup.space.to_user(belief.x), belief.f
        return OptimizeResult(x=x.copy(), fun=f, nfev=ledger.nfev, nit=steps)

    def _result(self, status: Exit) -> OptimizeResult:
        result = self._progress()
        result.update(status=status, success=status <= Exit.TARGET, message=MESSAGES[status])
        belief = (self._exchange or method_for(self._setup)).belief
        result.noise = belief.noise.reported(result.fun)
        if status is Exit.CONVERGED and belief.x is not None:
            result.message = BELOW_NOISE
        xs, fs = self._ledger.arrays(self._n, self._ledger.given)
        if self._exchange is not None:  # so that the order of telling leaves no trace
            order = np.argsort(self._exchange.turns, kind="stable")
            untouched = len(fs) - order.size
            xs[untouched:], fs[untouched:] = xs[untouched + order], fs[untouched + order]
            if (
                self._ledger.best >= self._ledger.given
                and math.isfinite(result.fun)
                and belief.x is None
            ):
                result.x = xs[(fs == result.fun).argmax()].copy()
        result.x_history, result.fun_history = xs, fs
        if self._setup.options.starts is not None:
            add_minima(result, self._setup, belief.minima)
        return result
