"""`minimize`: drives an `Optimizer` with a function, by SciPy's conventions."""

import inspect
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any

from scipy.optimize import OptimizeResult

from ..powell.exits import Exit
from .optimizer import Optimizer, PathLike
from .options import Options
from .variables import warn
from .workers import BatchMap, Call, read_workers


def minimize(
    fun: Callable[..., Any],
    x0: Any,
    args: Any = (),
    bounds: Any = None,
    callback: Callable[..., Any] | None = None,
    *,
    variant: str = Options.variant,
    rho_beg: float | None = None,
    rho_end: float | None = None,
    maxfev: int | None = None,
    npt: int | None = None,
    checkpoint: PathLike | None = None,
    workers: Any = None,
    disp: bool = False,
    constraints: Any = (),
    jac: Any = None,
    hess: Any = None,
    hessp: Any = None,
    **options: Any,
) -> OptimizeResult:
    """Minimise `fun(x, *args)` within bounds, without derivatives.

    Also works as `method=` of `scipy.optimize.minimize`. docs/solver.md has the details.

    variant: "plus" (fewest evaluations), "paper" (TRB-Powell as published) or "ball" (the control).
    rho_beg, rho_end: the length of the first steps, and the accuracy wanted in x (also `tol`).
    maxfev, maxiter, maxtime, f_target: limits on evaluations, steps, seconds and the value.
    npt: the size of the first interpolation set.
    scale: a typical size for each variable, True for the widths of the bounds, or False.
    warm_start: (x, f) pairs that are known already, or an earlier result.
    checkpoint: a file that gets every evaluation, and from which the same call resumes.
    workers: a number of processes, or a map-like, for points that can be evaluated together.
    callback: `callback(x)` or `callback(intermediate_result)`, after each evaluation.

    An exception that ends the run carries the result so far as its `partial_result`.
    """
    if not callable(fun):
        raise TypeError(f"fun must be callable, not {fun!r}")
    if constraints is not None and not (isinstance(constraints, list | tuple) and not constraints):
        raise ValueError("general constraints are not supported, only bounds")
    if any(given is not None and given is not False for given in (jac, hess, hessp)):
        warn("trbbench uses no derivatives, so jac, hess and hessp are ignored")
    call = Call(fun, args if isinstance(args, tuple) else (args,))
    notify = _read_callback(callback)
    options.update(variant=variant, rho_beg=rho_beg, rho_end=rho_end, maxfev=maxfev, npt=npt)
    run = _Run(x0, bounds, **options)
    with ExitStack() as cleanup:
        result = run.drive(call, read_workers(workers, call, cleanup), notify, checkpoint)
    if disp:
        print(f"{result.message}\n    f = {result.fun:.10g} after {result.nfev} evaluations")
    return result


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


class _Run(Optimizer):
    """The ask/tell loop, without the copies and checks that a stranger's loop needs."""

    def drive(
        self, call: Call, batch_map: BatchMap | None, notify: Notify | None, path: PathLike | None
    ) -> OptimizeResult:
        if path is not None:
            self._archive.attach(path)
        try:
            try:
                return self._result(self._loop(call, batch_map, notify))
            finally:
                self._archive.keep(sync=True)
        except BaseException as error:
            vars(error)["partial_result"] = self._result(Exit.RUNNING)
            raise

    def _loop(self, call: Call, batch_map: BatchMap | None, notify: Notify | None) -> Exit:
        while (status := self._status()) is Exit.RUNNING:
            exchange = self._current()
            if batch_map is not None and len(exchange.waiting) > 1:
                self._evaluate_batch(call, batch_map)
            else:
                place = next(iter(exchange.waiting))
                self._record(exchange, place, call(exchange.waiting[place]))
                self._archive.keep()
            if notify is not None:
                try:
                    notify(self._progress())
                except StopIteration:
                    return Exit.CALLBACK
        return status

    def _evaluate_batch(self, call: Call, batch_map: BatchMap) -> None:
        exchange = self._current()
        places = list(self._affordable(exchange))
        errors, answered = [], 0
        for k, outcome in batch_map(call, [exchange.waiting[place].copy() for place in places]):
            answered += 1
            if isinstance(outcome, Exception):
                errors.append(outcome)
            else:
                self._record(exchange, places[k], outcome)
                self._archive.keep()
        if errors:
            raise errors[0]
        if answered != len(places):
            raise ValueError(f"workers returned {answered} values for {len(places)} points")
