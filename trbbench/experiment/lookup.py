"""Turns what a user wrote for a solver into a `Solver`, or says what is wrong with it."""

import inspect
import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from trbbench.adapters.builtin import BUILTIN, entry_points
from trbbench.experiment.solvers import Solver
from trbbench.experiment.spelling import RESTARTS, spelt_out
from trbbench.experiment.sweeps import level_label, levels
from trbbench.experiment.task import pack
from trbbench.inputs import (
    InputError,
    check_table,
    choose,
    load_callable,
    located,
    resolve_reference,
)

SolverSpec = str | Callable[..., Any] | Mapping[str, Any]
KEYS = {"name": object, "label": str, "options": dict, "restarts": bool}
MAX_LABEL = 500
CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff]")


def find_solvers(specs: Iterable[SolverSpec], folder: Path) -> list[Solver]:
    """A solver named twice counts once. Two different ones may not share a label."""
    by_label: dict[str, Solver] = {}
    for solver in (solver for spec in specs for solver in _at_each_level(spec, folder)):
        if by_label.setdefault(solver.label, solver) != solver:
            raise InputError(f"two solvers are called {solver.label!r}; give one a 'label'")
    return list(by_label.values())


def _at_each_level(spec: SolverSpec, folder: Path) -> Iterator[Solver]:
    table = _table(spec, KEYS | {"sweep": dict})
    for level in levels(table.pop("sweep", {})):
        solver = find_solver(table | {"options": table.get("options", {}) | level}, folder)
        if label := level_label(level):
            solver = replace(solver, label=_checked_label(f"{solver.label}[{label}]"), level=label)
        yield solver


def _table(spec: SolverSpec, keys: Mapping[str, Any]) -> dict[str, Any]:
    written = spec if isinstance(spec, Mapping) else {"name": spec}
    return check_table(written, keys, "solver", required=["name"])


def _checked_label(label: str) -> str:
    if not 0 < len(label) <= MAX_LABEL or CONTROL.search(label):
        raise InputError(f"key 'label' must have 1 to {MAX_LABEL} characters, on one line")
    return label


def find_solver(spec: SolverSpec, folder: Path) -> Solver:
    table = _table(spec, KEYS)
    name = table["name"]
    parts = spelt_out(name) if isinstance(name, str) else (name, {}, "", False)
    name, options, brackets, restarts = parts
    restarts = restarts or table.get("restarts", False)
    solver = _plain_solver(name, options | table.get("options", {}), folder)
    label = table.get("label", solver.label + brackets + RESTARTS * restarts)
    return replace(solver, label=_checked_label(label), restarts=restarts)


def _plain_solver(name: Any, options: Mapping[str, Any], folder: Path) -> Solver:
    if callable(name):
        label = getattr(name, "__name__", type(name).__name__)
        options, takes = _fitted(name, options, label), _takes_constraints(name)
        return Solver(label, options, pickled=pack(name, label), takes_constraints=takes)
    if not isinstance(name, str):
        raise InputError(f"a solver's 'name' must be text, not {name!r:.80}")
    package, reference = "", name
    if ":" not in name:
        if name.lower().endswith(".py"):
            raise InputError(f"solver {name!r} lacks a function's name, as in {name + ':solve'!r}")
        offered = entry_points()
        name = choose(name, [*BUILTIN, *offered], "solver")
        if name in BUILTIN:
            options = _checked(name, options)
            return Solver(name, options, name=name, package=BUILTIN[name].package)
        point = offered[name]
        package, reference = point.dist.name if point.dist else "", f"{point.module}:{point.attr}"
    reference = resolve_reference(reference, folder)
    function = load_callable(reference, folder)
    return Solver(
        name,
        _fitted(function, options, name),
        reference=reference,
        folder=str(folder.absolute()),
        package=package,
        takes_constraints=_takes_constraints(function),
    )


def _takes_constraints(function: Callable[..., Any]) -> bool:
    inner = getattr(function, "func", None)  # through functools.partial
    return any(getattr(one, "takes_constraints", False) for one in (function, inner))


def _checked(name: str, options: Mapping[str, Any]) -> dict[str, Any]:
    """A built-in solver's options."""
    if not options:
        return {}
    with located(f"options of {name}"):
        if not BUILTIN[name].package:
            return _checked_by_our_solver(options)
    checked = check_table(options, BUILTIN[name].options, f"options of {name}")
    for key, value in checked.items():
        may_be_zero = isinstance(value, bool) or key.endswith("tol")
        if not (0 < value < math.inf or (may_be_zero and value == 0)):
            raise InputError(f"options of {name}: key {key!r} must be positive, not {value}")
    return checked


def _checked_by_our_solver(options: Mapping[str, Any]) -> dict[str, Any]:
    from trbbench import solver

    checked = {key.strip().lower().replace("-", "_"): value for key, value in options.items()}
    if "variant" in checked:
        raise InputError("key 'variant' is set by the name: trb, trb-ball or trb-plus")
    try:
        solver.check_options(**checked)
    except (TypeError, ValueError) as error:
        raise InputError(str(error)) from None
    if "tol" in checked:  # SciPy's name for it, which the problem's own rho_end would override
        checked.setdefault("rho_end", checked.pop("tol"))
    return checked


def _fitted(function: Callable[..., Any], options: Mapping[str, Any], name: str) -> dict[str, Any]:
    """A user's options, spelt as the function's parameters are."""
    try:
        signature = inspect.signature(function)
    except (TypeError, ValueError):  # compiled functions may not tell
        return dict(options)
    parameters = list(signature.parameters.values())
    with located(f"solver {name}"):
        if not any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters):
            names = [parameter.name for parameter in parameters[1:]]
            options = {choose(key, names, "option"): value for key, value in options.items()}
        try:
            signature.bind(None, **options)
        except TypeError as error:
            raise InputError(f"cannot be called as solve(problem, **options): {error}") from None
    return dict(options)
