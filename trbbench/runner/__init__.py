"""How to run a plan: workers, on this machine or a cluster, and the recording of a run."""

from typing import Any

import trbbench


def __getattr__(name: str) -> Any:
    # Released programs import `run_experiment` from here too.
    if name != "run_experiment":
        raise AttributeError(f"module 'trbbench.runner' has no attribute {name!r}")
    return trbbench.run_experiment
