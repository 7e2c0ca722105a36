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
    UNCONFIRMED = 9
    INFEASIBLE = 10


MESSAGES = {
    Exit.CONVERGED: "x is a local minimum, to the accuracy asked for.",
    Exit.TARGET: "The value reached f_target.",
    Exit.BUDGET: "The budget (maxfev or maxiter) is spent.",
    Exit.TIME: "The time limit (maxtime) is reached.",
    Exit.CALLBACK: "The callback raised StopIteration.",
    Exit.STALLED: "Rounding errors allow no smaller step, so rho_end is out of reach.",
    Exit.NO_FINITE_VALUE: "The objective gave no finite value below 1e100.",
    Exit.RUNNING: "The run has not finished.",
    Exit.UNBOUNDED: "The objective appears to be unbounded below.",
    Exit.UNCONFIRMED: "The solver got no further, but x may be no minimum: near it f has kinks, "
    "jumps or failures that hide the way down. Try again from x or from another start, smooth f, "
    "state failing regions as bounds, or give noise= if the values are inexact.",
    Exit.INFEASIBLE: "No point was found that meets the constraints.",
}
BELOW_NOISE = "The gain that is left is estimated to be under the noise."
