"""TRB-Powell, a derivative-free solver, and a harness that compares solvers."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from trbbench.cli.from_python import run_experiment
    from trbbench.registry import Problem, load_suite
    from trbbench.solver import CheckpointError, Optimizer, least_squares, minimize

__version__ = "0.1.0"
__all__ = [
    "CheckpointError",
    "Optimizer",
    "Problem",
    "least_squares",
    "load_suite",
    "minimize",
    "run_experiment",
]

# Imported on first use, so that the command line starts without numba or pandas.
_HOMES = {
    "CheckpointError": "solver",
    "Optimizer": "solver",
    "least_squares": "solver",
    "minimize": "solver",
    "Problem": "registry",
    "load_suite": "registry",
    "run_experiment": "cli.from_python",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'trbbench' has no attribute {name!r}")
    return getattr(import_module(f"trbbench.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
