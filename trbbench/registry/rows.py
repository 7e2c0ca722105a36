"""One `[[problem]]` table of a catalogue becomes a Problem."""

import math
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from trbbench.inputs import InputError, choose, load_callable, located
from trbbench.inputs.code import reference_scope
from trbbench.registry import providers
from trbbench.registry.budget import evaluations
from trbbench.registry.constraint_tables import read_constraints
from trbbench.registry.constraints import Constraint
from trbbench.registry.problem import CERTAINTIES, MAX_N, Function, Problem, Vector
from trbbench.registry.start import default_radius, describe_move, largest_radius, move_start
from trbbench.registry.user_functions import FunctionReader
from trbbench.registry.wrappers import SumOfSquares, Vectored

EVALUATIONS_PER_VARIABLE = 500

RUN_KEYS: dict[str, Any] = {
    "rho_beg": float,
    "rho_end": float,
    "maxfev": int | str,
    "own_defaults": bool,
}
KEYS: dict[str, Any] = {
    "name": str,
    "objective": str,
    "true_objective": str,
    "residuals": str,
    "constraints": list[dict],
    "depends": str | list[str],
    "provider": str,
    "params": dict,
    "n": int,
    "x0": float | list[float] | str,
    "lower": float | list[float] | str,
    "upper": float | list[float] | str,
    **RUN_KEYS,
    "f_star": float,
    "f_star_source": str,
    "certified": bool,
    "certainty": str,
    "note": str,
    "far_bounds": bool,
}


class _Functions(NamedTuple):
    fun: Function
    residuals: Function | None = None
    constraints: tuple[Constraint, ...] = ()


class RowReader:
    """Makes the problems of one catalogue. `overrides` are keys that replace those of every row."""

    def __init__(self, prefix: str, folder: Path, overrides: dict[str, Any]) -> None:
        self.prefix, self.folder, self._overrides = prefix, folder, overrides
        self._functions = FunctionReader(folder)

    def problem(self, row: dict[str, Any], fit_radius: bool = False) -> Problem:
        """With `fit_radius`, a radius too large for the box is reduced instead of refused."""
        if "objective" not in row and ("residuals" not in row or "provider" in row):
            raise InputError("key 'objective' is missing")
        if "n" in row:
            _check_size(row["n"])
        functions, row = self._provided(row) if "provider" in row else self._own(row)
        row |= self._overrides
        n = row["n"]
        x0, lower, upper = (
            self._vector(key, row.get(key, absent), n)
            for key, absent in (("x0", math.nan), ("lower", -math.inf), ("upper", math.inf))
        )
        _check_box(x0, lower, upper)
        rho_beg = float(row.get("rho_beg", default_radius(x0, lower, upper)))
        if fit_radius:
            rho_beg = min(rho_beg, largest_radius(lower, upper))
        rho_end = float(row.get("rho_end", min(1e-6, 1e-3 * rho_beg)))
        maxfev = evaluations(row.get("maxfev", EVALUATIONS_PER_VARIABLE * n), n)
        _check_limits(rho_beg, rho_end, largest_radius(lower, upper))
        if not math.isfinite(row.get("f_star", 0.0)):
            raise InputError("key 'f_star' must be finite")
        if row.get("certified") and "f_star" not in row:
            raise InputError("key 'certified' needs the key 'f_star'")
        name = check_name(row["name"])
        certainty = row.get("certainty", "")
        # The start rule belongs to the shared radius.
        own_defaults = row.get("own_defaults", False)
        start = move_start(x0, lower, upper, 0.0 if own_defaults else rho_beg)
        named = "true_objective" in row
        return Problem(
            id=f"{self.prefix}/{name}-{n}",
            name=name,
            n=n,
            fun=functions.fun,
            x0=start,
            lower=lower,
            upper=upper,
            rho_beg=rho_beg,
            rho_end=rho_end,
            maxfev=maxfev,
            certainty=certainty and choose(certainty, CERTAINTIES, "certainty"),
            f_star=float(row["f_star"]) if "f_star" in row else None,
            true_fun=self._functions.objective(row, "true_objective", n) if named else None,
            note=row.get("note", ""),
            far_bounds=row.get("far_bounds", False),
            certified=row.get("certified", False),
            own_defaults=own_defaults,
            remark=describe_move(x0, start),
            f_star_source=row.get("f_star_source", "") if "f_star" in row else "",
            residuals=functions.residuals,
            constraints=(*functions.constraints, *self._constraints(row, n)),
        )

    def _constraints(self, row: dict[str, Any], n: int) -> list[Constraint]:
        data = {"depends": row.get("depends", [])}
        return read_constraints(
            row.get("constraints", []),
            n,
            lambda table: self._functions.objective(data | table, "function", n),
        )

    def _own(self, row: dict[str, Any]) -> tuple[_Functions, dict[str, Any]]:
        if "x0" not in row:
            raise InputError("key 'x0' is missing")
        if "n" not in row and not isinstance(row["x0"], list):
            raise InputError("key 'n' is missing; it may be left out only if 'x0' is a list")
        n = _check_size(row["n"] if "n" in row else len(row["x0"]))
        key = "objective" if "objective" in row else "residuals"
        first = self._functions.objective(row, key, n)
        residuals = self._functions.objective(row, "residuals", n) if "residuals" in row else None
        fun = first if key == "objective" else SumOfSquares(Vectored(first))
        name = first.reference.rpartition(":")[2]
        return _Functions(fun, residuals), {"name": name, **row, "n": n}

    def _provided(self, row: dict[str, Any]) -> tuple[_Functions, dict[str, Any]]:
        for key in sorted(row.keys() & {"true_objective", "residuals", "depends"}):
            raise InputError(f"key {key!r} does not go with 'provider'")
        found = providers.get(row["provider"]).load(row["objective"], row.get("params", {}))
        n = _check_size(found.x0.size)
        if row.get("n", n) != n:
            raise InputError(f"key 'n' is {row['n']}, but {found.name} has {n} free variables")
        given = {"name": found.name.lower(), "x0": found.x0, "n": n}
        if found.f_star is not None and "f_star" not in row:
            given |= {"f_star": found.f_star, "f_star_source": "exact: the collection gives it"}
        functions = _Functions(found.fun, constraints=found.constraints)
        return functions, given | {"lower": found.lower, "upper": found.upper} | row

    def _vector(self, key: str, value: Any, n: int) -> Vector:
        with located(f"key {key!r}"):
            if isinstance(value, str):
                function = load_callable(value, self.folder)
                try:
                    with reference_scope(value, self.folder):
                        value = np.asarray(function(n), dtype=np.float64)
                except Exception as error:
                    raise InputError(f"{value}({n}) failed: {error!r}") from error
            vector = np.asarray(value, dtype=np.float64)
            if vector.shape not in ((), (n,)):
                raise InputError(f"has shape {vector.shape}, but n is {n}")
            if np.isnan(vector).any():
                raise InputError("contains nan")
        return np.full(n, vector)


def check_name(name: str) -> str:
    if not 0 < len(name) <= 200 or not name.isprintable():
        raise InputError("key 'name' must have 1 to 200 printable characters")
    return name


def _check_size(n: int) -> int:
    if not 1 <= n <= MAX_N:
        raise InputError(f"'n' must be from 1 to the limit of {MAX_N}, not {n}")
    return n


def _check_box(x0: Vector, lower: Vector, upper: Vector) -> None:
    if not np.isfinite(x0).all():
        raise InputError("key 'x0' must be finite")
    empty = np.flatnonzero((lower > upper) | (lower == np.inf) | (upper == -np.inf))
    if empty.size:
        i = empty[0]
        raise InputError(
            f"keys 'lower' and 'upper' leave variable {i + 1} no value: [{lower[i]}, {upper[i]}]"
        )


def _check_limits(rho_beg: float, rho_end: float, largest: float) -> None:
    if not 0 < rho_beg < math.inf:
        raise InputError(f"key 'rho_beg' must be positive and finite, not {rho_beg}")
    if rho_beg > largest:
        raise InputError(
            f"key 'rho_beg' is {rho_beg}, but half the narrowest width of the bounds is {largest}"
        )
    if not 0 < rho_end <= rho_beg:
        raise InputError(f"key 'rho_end' must be in (0, rho_beg = {rho_beg}], not {rho_end}")
