"""`minimize`: drives an `Optimizer` with a function, by SciPy's conventions."""

from collections.abc import Callable, Mapping
from typing import Any

from scipy.optimize import OptimizeResult

from ..evaluating.objective import Call
from ..problem.warn import warn
from .optimizer import PathLike
from .run import Run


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
    """Minimise `fun(x, *args)` from the start `x0`, without derivatives.

    >>> result = minimize(lambda x: (x[0] - 1) ** 2 + x[1] ** 2, [3, 3], bounds=[(2, 5), (-5, 5)])
    >>> result.success, round(result.fun, 6)
    (True, 1.0)

    `fun` returns a number, or NaN where it fails. `x0` is a vector, or a dict of named numbers;
    then `fun` gets a dict, and `result.x` is one. This also works as `method=` of
    `scipy.optimize.minimize`. For a fit to data, `least_squares` needs fewer evaluations.

    bounds: a (low, high) pair for each variable, a dict of pairs by name, or a `Bounds`.
    constraints: SciPy's `LinearConstraint`, `NonlinearConstraint` or dicts; one, or a list.
    maxfev, maxiter, maxtime, f_target: limits on evaluations, steps, seconds and the value.
    checkpoint: a file that gets every evaluation, and from which the same call resumes.
    warm_start: (x, f) pairs that are known already, or an earlier result.
    workers: a number of processes, an Executor or a map-like, to evaluate points side by side.
    batch: plan for this many evaluations at a time, so that as many `workers` stay busy.
    starts: a number of starts, an array of further ones, or "auto" to search until `maxfev`.
    rho_beg: the length of the first steps. Without `scale`, "plus" shortens them in the variables
        that start smaller than the others. rho_end, or tol: the accuracy wanted in x.
    scale: a typical size for each variable, True for the widths of the bounds, or False.
    noise: the standard deviation of the error in a value. It is measured if not given.
    variant: "plus" (the default), "paper" (TRB-Powell as published) or "ball" (the control).
    npt: the number of points in the first model of `fun`.
    callback: `callback(x)` or `callback(intermediate_result)`, after each evaluation.
    disp: print the progress. options: a dict of any of these, as in SciPy.

    The result has `x`, `fun`, `success`, `status`, `message`, `nfev`, and every evaluation in
    `x_history` and `fun_history`. Constraints add `maxcv`, `constr` and `active`, and `starts` adds
    `minima`. An exception that ends the run carries the result so far as its `partial_result`.
    """
    if any(given is not None and given is not False for given in (jac, hess, hessp)):
        warn("the solver uses no derivatives, so jac, hess and hessp are ignored")
    call = Call(fun, args if isinstance(args, tuple) else (args,), with_gradient=jac is True)
    more.update(variant=variant, rho_beg=rho_beg, rho_end=rho_end, maxfev=maxfev, npt=npt)
    more.update(bounds=bounds, callback=callback, checkpoint=checkpoint, workers=workers, disp=disp)
    if not (isinstance(constraints, list | tuple) and not constraints):
        more["constraints"] = constraints
    return Run.solve(call, x0, more | {"options": options})
