"""Ask and tell: the boundary that owns counting, limits and the history."""

import copy
import math
import os
import time
import warnings
from itertools import islice
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult

from ...kernels.compiler import require_jit
from ...kernels.linalg import Array
from ...powell.exits import MESSAGES, Exit
from ...powell.failures import HUGE
from ..methods.exchange import Exchange
from ..problem.losses import read_loss
from ..problem.options import LIMITS, with_scipy_options
from ..problem.outputs import Parts, call_constraints, read_first
from ..problem.reals import real_array
from ..problem.setup import PROJECTED, Setup, set_up
from ..problem.warn import warn
from ..remembering.archive import Archive, open_saved
from ..remembering.warm_start import warm_ledger
from .answer import choose
from .results import full_result, progress
from .rounded_points import locate

PathLike = str | os.PathLike[str]
BUDGET = 500  # evaluations for each variable and start, unless `maxfev` is given
LUCK = 4.0  # in levels of random noise: a value less far under `f_target` may be a lucky draw


def _default_budget(setup: Setup) -> int:
    starts = setup.starts
    count = 1 if isinstance(starts, str) else starts if isinstance(starts, int) else 1 + len(starts)
    return count * max(BUDGET * setup.space.x0.size, 2 * setup.settings.npt)


class Optimizer:
    """Hands out points and takes their values, for a loop that you run yourself.

    >>> opt = Optimizer([0.0, 0.0])
    >>> while not opt.done:
    ...     x = opt.ask()
    ...     opt.tell(x, (x[0] - 1) ** 2 + x[1] ** 2)
    >>> opt.result().success
    True

    The arguments are those of `minimize`, without `checkpoint` (use `save` and `load`), `workers`,
    `callback` and `disp`. With `residuals=True` it is a fit: you tell vectors of residuals, `loss`
    and `f_scale` apply, and the result is that of `least_squares`.
    """

    def __init__(
        self, x0: Any, bounds: Any = None, *, warm_start: Any = None, **options: Any
    ) -> None:
        require_jit()
        if (more := options.pop("options", None)) is not None:
            options = with_scipy_options(options | {"warm_start": warm_start}, more)
            warm_start = options.pop("warm_start")
        fit = options.pop("residuals", False)
        loss = read_loss(options.pop("loss", None), options.pop("f_scale", None)) if fit else None
        self._setup = set_up(x0, bounds, options.pop("constraints", None), loss, options)
        limits, self._n = self._setup.options, self._setup.space.x0.size
        self._ledger = warm_ledger(warm_start, self._setup)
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
        """Whether the run has ended, by convergence or by one of its limits."""
        return self._status() is not Exit.RUNNING

    def ask(self) -> Any:
        """The next point to evaluate, in the form of x0. It stays the same until it is told."""
        return self._setup.names.shown(next(iter(self._asking().waiting.values())))

    def ask_batch(self) -> Any:
        """The points that can be evaluated now, to be told in any order: rows, or a list of dicts.

        With `batch=k` there are up to k. Without it, there are several at the start and mostly one
        later on.
        """
        waiting, names = self._affordable(self._asking()).values(), self._setup.names
        points = [names.shown(x) for x in islice(waiting, self._setup.options.batch)]
        return points if names.as_dict else np.array(points)

    def tell(self, x: Any, f: Any, constraints: Any = None) -> None:
        """Record the value, or the residuals, of a point that was asked for. NaN is a failure.

        `constraints` holds a value or a vector for each nonlinear constraint, in their order.
        Without it, their functions are called here. A call that is refused changes nothing.
        """
        layout, point = self._ledger.layout, real_array("x", self._setup.names.ordered("x", x))
        if constraints is not None and not self._setup.nonlinear:
            raise ValueError("constraints were told, but the run has no nonlinear ones")
        first = read_first(f, self._setup.loss is not None, "f")
        exchange = self._current()
        place, evaluated = locate(point, exchange, self._ledger.xs)
        if self._ledger.nfev >= self._maxfev:
            raise RuntimeError(f"the run has finished: {MESSAGES[Exit.BUDGET]}")
        if constraints is None and not np.isfinite(first).all():
            constraints = math.nan  # a failure needs no more values
        if layout is None:
            value, row = float(first), None
        elif constraints is None:
            value, row = layout.row(Parts(first, call_constraints(layout.constraints, evaluated)))
        else:
            value, row = layout.row(layout.read(first, constraints, "f"))
        if evaluated is not exchange.waiting[place]:
            exchange.use_single_precision(len(self._ledger.fs))
        self._record(exchange, place, evaluated, value, row)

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
        """Continue from a checkpoint. `maxfev`, `maxiter`, `maxtime` and `f_target` may change.

        A file holds no functions. Give `loss` again if it was one, and `constraints` unless you
        will tell their values.
        """
        for name in limits.keys() - {*LIMITS, "loss", "constraints"}:
            raise TypeError(f"load cannot change {name!r}, only {', '.join(LIMITS)}")
        arguments, contents = open_saved(path)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", f".* {PROJECTED}")  # as the first run has said
            optimizer = cls(**{**arguments, **limits})
        optimizer._archive.load(path, contents)
        return optimizer

    def _current(self) -> Exchange:
        """The exchange, level with the ledger. After a load or an interrupt it is rebuilt."""
        exchange, self._exchange = self._exchange, None
        if exchange is None:
            exchange = Exchange(self._setup, self._ledger)
            if not exchange.retrace():
                warn(
                    "the run cannot be retraced on this machine or release; it goes on as a "
                    "warm start from all its evaluations"
                )
                self._ledger.restart = len(self._ledger.fs)
                exchange = Exchange(self._setup, self._ledger)
        exchange.advance()
        self._exchange = exchange
        return exchange

    def _record(
        self, exchange: Exchange, place: int, x: Array, f: float, row: Array | None = None
    ) -> None:
        self._exchange = None
        exchange.answer(place, self._ledger.add(x, f, row))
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
        ledger, exchange = self._ledger, self._current()
        if ledger.least <= self._target and (reached := self._target_reached(exchange)):
            return reached
        if exchange.exit is not None:
            return exchange.exit if ledger.least < HUGE else Exit.NO_FINITE_VALUE
        if len(ledger.fs) - ledger.given >= self._maxfev or exchange.steps >= self._maxiter:
            if exchange.is_settled():
                return Exit.CONVERGED
            return Exit.BUDGET if ledger.least < HUGE else Exit.NO_FINITE_VALUE
        if self._deadline < math.inf and ledger.best >= 0 and time.monotonic() >= self._deadline:
            return Exit.TIME
        return Exit.RUNNING

    def _target_reached(self, exchange: Exchange) -> Exit | None:
        ledger, belief = self._ledger, exchange.belief
        if ledger.least == math.inf or not choose(self._setup.space, ledger, belief).feasible:
            return None
        f = ledger.fs[ledger.winner(belief.allowed)]
        if f > self._target:
            return None
        if self._target == -HUGE:
            return Exit.UNBOUNDED
        lucky = belief.noise.random and f + LUCK * belief.noise.level(f) > self._target
        return Exit.TARGET if not lucky or belief.f <= self._target else None

    def _progress(self) -> OptimizeResult:
        return progress(self._setup, self._ledger, self._exchange)

    def _result(self, status: Exit, final: bool = False) -> OptimizeResult:
        return full_result(self._setup, self._ledger, self._exchange, status, final)
