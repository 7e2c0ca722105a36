"""Plans runs, executes them and stores them."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from trbbench.runner.api import run_experiment

__all__ = ["run_experiment"]


def __getattr__(name: str) -> Any:
    # Imported on first use, so that a worker and the command line start without pandas.
    if name != "run_experiment":
        raise AttributeError(f"module 'trbbench.runner' has no attribute {name!r}")
    from trbbench.runner.api import run_experiment

    return run_experiment
