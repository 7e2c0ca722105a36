"""How a run ended."""

from enum import StrEnum


class Status(StrEnum):
    CONVERGED = "converged"  # the solver's own stopping test was met
    BUDGET = "budget"  # every allowed evaluation was spent
    STALLED = "stalled"  # the solver gave up, or found no finite value within the bounds
    ERROR = "error"  # the solver or the objective raised
    CRASHED = "crashed"  # the process died
    TIMEOUT = "timeout"  # the process was stopped at the time limit
    SKIPPED = "skipped"  # the solver is not installed, or cannot take this problem

    @property
    def failed(self) -> bool:
        """Whether the run ended abnormally, so that the next command tries it again."""
        return self in (Status.ERROR, Status.CRASHED, Status.TIMEOUT)
