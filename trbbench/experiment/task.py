"""One run, as it travels to a worker."""

import pickle
import sys
from dataclasses import dataclass
from functools import cache
from typing import Any

import cloudpickle
import numpy as np

from trbbench import registry
from trbbench.experiment.solvers import Solver
from trbbench.inputs import InputError, source_fingerprint
from trbbench.inputs.data import data_fingerprint
from trbbench.registry import Problem
from trbbench.registry.functions import Objective
from trbbench.registry.problem import innermost
from trbbench.store.records import Run
from trbbench.store.status import Status

_built_in_source = cache(source_fingerprint)  # imported once, so checked once


def pack(thing: object, name: str) -> bytes:
    """Pickle by value what a worker could not import: a lambda, or a notebook's function."""
    for function in map(innermost, thing.functions) if isinstance(thing, Problem) else [thing]:
        home = sys.modules.get(getattr(function, "__module__", ""))
        if home and home.__name__ != "__main__" and not _is_importable(home.__name__.split(".")[0]):
            cloudpickle.register_pickle_by_value(home)
    try:
        return cloudpickle.dumps(thing)
    except (pickle.PicklingError, TypeError, AttributeError, ValueError) as error:
        raise InputError(f"{name} cannot be sent to a worker process: {error}") from error


def _is_importable(name: str) -> bool:
    """False for a module that was loaded straight from a file."""
    return name == "trbbench" or any(finder.find_spec(name, None) for finder in sys.meta_path)


@dataclass(frozen=True)
class Task:
    """Holds no object of the user's, so that only a worker's child process loads their code."""

    key: str
    problem_id: str
    repeat: int
    problem: bytes
    solver: Solver
    timeout: float | None

    def load_problem(self) -> Problem:
        problem = registry.repeat(pickle.loads(self.problem), self.repeat)
        for function in problem.functions:
            _check_unchanged(function)
        registry.prepare([problem])
        for function in problem.functions:
            getattr(innermost(function), "loaded", None)  # before any clock starts
        return problem

    def outcome(self, status: Status, message: str, **measured: Any) -> Run:
        history = measured.get("history", np.empty(0))
        if status is Status.CONVERGED and np.isnan(history).all():
            status = Status.STALLED
            message = "No finite value was found within the bounds."
            if not len(history):
                message = "The solver never called problem.fun."
        return Run(
            self.problem_id,
            self.solver.label,
            self.repeat,
            status,
            message=message,
            options=dict(self.solver.options),
            versions=self.solver.versions,
            **measured,
        )


def _check_unchanged(fun: object) -> None:
    """An objective that was edited after planning must not be stored under the old key."""
    fun = innermost(fun)
    if isinstance(fun, Objective):
        source = _built_in_source if fun.is_fixed else source_fingerprint
        now = source(fun.reference, fun.folder), data_fingerprint(fun.depends, fun.folder)
        if now != (fun.source, fun.data):
            raise RuntimeError(
                f"the code or data of {fun.reference} is not what was planned: "
                "it was edited meanwhile, or this worker has another copy"
            )
