"""S2MPJ, the translation of CUTEst's problems into Python that OptiProfiler ships."""

import csv
import functools
import hashlib
import importlib.util
import re
from pathlib import Path
from typing import Any

import numpy as np

from trbbench.inputs import InputError, choose
from trbbench.inputs.advice import pip
from trbbench.registry.constraints import linear, nonlinear
from trbbench.registry.problem import Function
from trbbench.registry.providers.base import Instance, Provider

_TYPES = {"any": "ub", "unconstrained": "u", "bounded": "b", "constrained": "ln"}
# How a translation gives an argument its default: v_['N'] = int(10);  #  SIF file default value
_PARAMETER = re.compile(r"if nargin\s*<\s*\d+:\s*v_\['([^']+)'\] = (int|float)\(([^)]+)\)")


class S2mpj(Provider):
    name = "s2mpj"
    install = f"install it with: {pip('optiprofiler')} (the extra s2mpj)"

    def names(self) -> list[str]:
        return list(_index(self._folder()))

    def candidates(self, kind: str, sizes: range) -> list[str]:
        return [
            name
            for name, row in _index(self._folder()).items()
            if row["ptype"] in _TYPES[kind]
            and int(row["dim"]) in sizes
            and row["isfeasibility"] == "0"
        ]

    def source(self, name: str) -> str:
        library = (self._folder() / "src" / "s2mpjlib.py").read_bytes()
        return hashlib.sha256(library + self._text(name).encode()).hexdigest()

    def open(self, name: str, params: dict[str, float]) -> Instance:
        try:
            from optiprofiler.problem_libs.s2mpj import s2mpj_load
        except ImportError as error:
            raise self.missing(error) from error
        arguments = self._arguments(name, params)
        try:
            problem = s2mpj_load(name, *arguments)
        except Exception as error:
            raise InputError(f"S2MPJ cannot set up {name} with {params}: {error!r}") from error

        constraints = []
        if problem.bub.size:
            constraints.append(linear(problem.aub, -np.inf, problem.bub))
        if problem.beq.size:
            constraints.append(linear(problem.aeq, problem.beq, problem.beq))
        if problem.m_nonlinear_ub:
            constraints.append(nonlinear(_quietly(problem.cub), -np.inf, 0.0))
        if problem.m_nonlinear_eq:
            constraints.append(nonlinear(_quietly(problem.ceq), 0.0, 0.0))
        box = problem.xl, problem.xu
        return Instance(name, _quietly(problem.fun), problem.x0, *box, None, tuple(constraints))

    def _arguments(self, name: str, params: dict[str, float]) -> list[float]:
        """S2MPJ takes SIF parameters by position, and only its source has their names."""
        if not params:
            return []
        found = _PARAMETER.findall(self._text(name))
        values = {key: float(default) for key, _, default in found}
        whole = {key for key, kind, _ in found if kind == "int"}
        for written, value in params.items():
            key = choose(written, values, "SIF parameter")
            if key in whole and not float(value).is_integer():
                raise InputError(f"SIF parameter {key} must be a whole number, not {value}")
            values[key] = value
        return list(values.values())

    def _text(self, name: str) -> str:
        path = self._folder() / "src" / "python_problems" / f"{name}.py"
        return path.read_text(encoding="utf-8", errors="replace")

    def _folder(self) -> Path:
        spec = importlib.util.find_spec("optiprofiler")
        if spec is None or spec.origin is None:
            raise self.missing("optiprofiler is not installed")
        folder = Path(spec.origin).parent / "problem_libs" / "s2mpj"
        if not (folder / "probinfo_python.csv").is_file():
            raise self.missing("this version of optiprofiler does not ship S2MPJ")
        return folder


def _quietly(function: Function) -> Function:
    def call(x: np.ndarray) -> Any:
        with np.errstate(all="ignore"):  # overflow and NaN are values like any other
            return function(x)

    return call


@functools.cache
def _index(folder: Path) -> dict[str, dict[str, str]]:
    with (folder / "probinfo_python.csv").open(encoding="utf-8", newline="") as file:
        return {row["problem_name"]: row for row in csv.DictReader(file)}
