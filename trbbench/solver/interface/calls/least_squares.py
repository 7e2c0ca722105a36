"""`least_squares`: SciPy's call for a fit, put to the same `Run` as `minimize`."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult

from ..evaluating.objective import Call
from ..problem.bounds import Sides
from ..problem.names import is_dict
from ..problem.warn import warn
from .run import Run

TOLERANCE = 1e-8  # SciPy's default for ftol, xtol and gtol


def least_squares(
    fun: Callable[..., Any],
    x0: Any,
    jac: Any = "2-point",
    bounds: Any = (-np.inf, np.inf),
    method: str = "trf",
    ftol: float | None = TOLERANCE,
    xtol: float | None = TOLERANCE,
    gtol: float | None = TOLERANCE,
    x_scale: Any = None,
    loss: str | Callable[..., Any] = "linear",
    f_scale: float = 1.0,
    diff_step: Any = None,
    tr_solver: Any = None,
    tr_options: Any = None,
    jac_sparsity: Any = None,
    max_nfev: int | None = None,
    verbose: int = 0,
    args: Any = (),
    kwargs: Mapping[str, Any] | None = None,
    callback: Callable[..., Any] | None = None,
    workers: Any = None,
    **options: Any,
) -> OptimizeResult:
    """Fit a model to data: minimise ½ Σ r², where `fun(x, *args, **kwargs)` gives the residuals r.

    >>> t, y = np.array([0.0, 1.0, 2.0, 3.0]), np.array([5.1, 2.4, 1.3, 0.6])
    >>> fit = least_squares(lambda p: p["a"] * np.exp(-p["k"] * t) - y, {"a": 4, "k": 1})
    >>> round(fit.x["k"], 2), round(fit.stderr["k"], 2)
    (0.71, 0.02)

    A call written for `scipy.optimize.least_squares` works as it is, and needs no derivatives.
    `x0` is a vector, or a dict of named numbers. NaN in any residual marks a failed evaluation.

    bounds: (lower, upper), each a number or a vector; a dict of (low, high) by name; or a `Bounds`.
    loss: "linear", or against outliers "soft_l1", "huber", "cauchy", "arctan" or a function.
    f_scale: the size of residual from which such a loss treats it as an outlier.
    max_nfev, x_scale: `maxfev` and `scale` of `minimize`. Every call of `fun` counts.
    verbose: 1 prints the result, and 2 the progress as well.
    options: those of `minimize`, such as `constraints`, `checkpoint`, `batch` and `starts`.
    jac, method, ftol, xtol, gtol, diff_step, tr_solver, tr_options and jac_sparsity steer SciPy's
    own methods, and are ignored with a warning.

    The result prints as a table. It has SciPy's fields (`x`, `cost`, `fun` for the residuals,
    `jac`, `success`, ...), and `covariance` and `stderr` for the parameters. A parameter that is
    `undetermined` by the data has an error of inf, and one that is `on_bound` an error of NaN.
    """
    changed = {
        "jac": not (jac is None or (isinstance(jac, str) and jac == "2-point")),
        "method": method != "trf",
        "diff_step": diff_step is not None,
        "tr_solver": tr_solver is not None,
        "tr_options": bool(tr_options),
        "jac_sparsity": jac_sparsity is not None,
    }
    if ignored := [name for name, given in changed.items() if given]:
        warn(f"{', '.join(ignored)} ignored: the solver has one method, and uses no derivatives")
    tolerances = {"ftol": ftol, "xtol": xtol, "gtol": gtol}
    if ignored := [name for name, value in tolerances.items() if value != TOLERANCE]:
        warn(f"{', '.join(ignored)} ignored: the solver finds its own tolerances, or takes rho_end")
    if verbose not in (0, 1, 2):
        raise ValueError(f"verbose must be 0, 1 or 2, not {verbose!r}")
    ours = {"maxfev": max_nfev, "scale": _scale(x_scale), "disp": True if verbose == 2 else None}
    for (name, value), theirs in zip(ours.items(), ("max_nfev", "x_scale", "verbose"), strict=True):
        if value is not None:
            if options.get(name) is not None:
                raise TypeError(f"{theirs} and {name} are the same option: give one of them")
            options[name] = value
    options.update(bounds=_sides(bounds), loss=loss, f_scale=f_scale)
    options.update(callback=callback, workers=workers)
    if kwargs and callable(fun):
        fun = partial(fun, **kwargs)
    call = Call(fun, tuple(args) if isinstance(args, tuple | list) else (args,), fit=True)
    result = Run.solve(call, x0, options)
    if verbose == 1:
        print(result)
    return result


def _scale(x_scale: Any) -> Any:
    """SciPy's "jac" and its old default of 1 leave the sizes to the solver."""
    if isinstance(x_scale, str) and x_scale != "jac":
        raise ValueError(f"x_scale must be 'jac' or a size for each variable, not {x_scale!r}")
    return None if isinstance(x_scale, str | float | int) and x_scale in ("jac", 1) else x_scale


def _sides(bounds: Any) -> Any:
    if bounds is None or is_dict(bounds) or hasattr(bounds, "lb") or hasattr(bounds, "iloc"):
        return bounds
    try:
        return Sides(*bounds)
    except TypeError:
        raise ValueError(
            "bounds of least_squares must be (lower, upper), a dict of pairs by name, or a Bounds"
        ) from None
