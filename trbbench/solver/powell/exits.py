"""Why a run ended."""

from enum import IntEnum


class Exit(IntEnum):
    """The `status` of a result. Only CONVERGED and TARGET are successes."""

    CONVERGED = 0
    TARGET = 1
    BUDGET = 2
    TIME = 3
    CALLBACK = 4
    STALLED = 5
    NO_FINITE_VALUE = 6
    RUNNING = 7
    UNBOUNDED = 8


MESSAGES = {
    Exit.CONVERGED: "The radius reached rho_end.",
    Exit.TARGET: "The value reached f_target.",
    Exit.BUDGET: "The budget (maxfev or maxiter) is spent.",
    Exit.TIME: "The time limit (maxtime) is reached.",
    Exit.CALLBACK: "The callback raised StopIteration.",
    Exit.STALLED: "Rounding errors allow no smaller step, though the radius is above rho_end.",
    Exit.NO_FINITE_VALUE: "The objective gave no finite value below 1e100.",
    Exit.RUNNING: "The run has not finished.",
    Exit.UNBOUNDED: "The objective appears to be unbounded below.",
}
