"""`minimize`: drives an `Optimizer` with a function, by SciPy's conventions."""

import inspect
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from typing import Any

from scipy.optimize import OptimizeResult

from ..evaluating.objective import Call
from ..evaluating.workers import read_workers
from ..problem.options import with_scipy_options
from ..problem.warn import warn
from .optimizer import PathLike
from .run import Notify, Run


def minimize(
    fun: Callable[..., Any],
    x0: Any,
    args: Any = (),
    bounds: Any = None,
    callback: Callable[..., Any] | None = None,
    *,
    variant: str | None = None,
    rho_beg: float | None = None,
    rho_end: float | None = None,
    maxfev: int | None = None,
    npt: int | None = None,
    checkpoint: PathLike | None = None,
    workers: Any = None,
    disp: bool | None = None,
    constraints: Any = (),
    jac: Any = None,
    hess: Any = None,
    hessp: Any = None,
    options: Mapping[str, Any] | None = None,
    **more: Any,
) -> OptimizeResult:
    """Minimise `fun(x, *args)` within bounds, without derivatives.

    Also works as `method=` of `scipy.optimize.minimize`. docs/solver.md has the details.

    variant: "plus" (the default), "paper" (TRB-Powell as published) or "ball" (the control).
    rho_beg, rho_end: the length of the first steps, and the accuracy wanted in x (also `tol`).
    maxfev, maxiter, maxtime, f_target: limits on evaluations, steps, seconds and the value.
    npt: the size of the first interpolation set.
    scale: a typical size for each variable, True for the widths of the bounds, or False.
    warm_start: (x, f) pairs that are known already, or an earlier result.
    checkpoint: a file that gets every evaluation, and from which the same call resumes.
    workers: a number of processes, an Executor or a map-like, to evaluate points side by side.
    batch: plan for this many evaluations at a time; give as many `workers`.
    starts: a number of starts, an array of further ones, or "auto" to search until `maxfev`.
    callback: `callback(x)` or `callback(intermediate_result)`, after each evaluation.
    disp: print the progress. options: a dict of any of these, as in SciPy.

    An exception that ends the run carries the result so far as its `partial_result`.
    """
    if not callable(fun):
        raise TypeError(f"fun must be callable, not {fun!r}")
    if constraints is not None and not (isinstance(constraints, list | tuple) and not constraints):
        raise ValueError("general constraints are not supported, only bounds")
    if any(given is not None and given is not False for given in (jac, hess, hessp)):
        warn("the solver uses no derivatives, so jac, hess and hessp are ignored")
    call = Call(fun, args if isinstance(args, tuple) else (args,), with_gradient=jac is True)
    more.update(variant=variant, rho_beg=rho_beg, rho_end=rho_end, maxfev=maxfev, npt=npt)
    more.update(bounds=bounds, callback=callback, checkpoint=checkpoint, workers=workers, disp=disp)
    if options is not None:
        more = with_scipy_options(more, options)
    notify = _read_callback(more.pop("callback"))
    checkpoint, workers, disp = more.pop("checkpoint"), more.pop("workers"), more.pop("disp")
    run = Run(x0, **more)
    with ExitStack() as cleanup:
        return run.drive(call, read_workers(workers, call, cleanup), notify, checkpoint, disp)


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
