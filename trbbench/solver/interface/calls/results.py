"""From the ledger and the method's belief to what a caller is given."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.optimize import OptimizeResult

from ...powell.exits import BELOW_NOISE, MESSAGES, Exit
from ..methods.exchange import Exchange
from ..methods.variants import method_for
from ..problem.setup import Setup
from ..remembering.ledger import Ledger
from .answer import Answer, choose
from .feasibility import add_constraints, constraint_values, largest_violation
from .fit_result import as_fit, residuals_of
from .minima import add_minima


def belief_of(setup: Setup, exchange: Exchange | None) -> Any:
    """An interrupt inside the method leaves no exchange, and so only the raw values."""
    return (exchange or method_for(setup)).belief


def progress(
    setup: Setup, ledger: Ledger, exchange: Exchange | None, answer: Answer | None = None
) -> OptimizeResult:
    """What a callback gets, and every result starts from."""
    answer = answer or choose(setup.space, ledger, belief_of(setup, exchange))
    steps = exchange.steps if exchange else 0
    result = OptimizeResult(
        x=setup.names.shown(answer.x), fun=answer.f, nfev=ledger.nfev, nit=steps
    )
    if setup.loss is not None:
        result.update(cost=answer.f, fun=residuals_of(ledger, answer))
    if setup.constraints:
        result.maxcv = largest_violation(setup, constraint_values(setup, ledger, answer))
    return result


def full_result(
    setup: Setup, ledger: Ledger, exchange: Exchange | None, ending: Exit, final: bool
) -> OptimizeResult:
    """If the result is `final`, its history takes over the ledger's memory."""
    belief, order = belief_of(setup, exchange), _order_asked(ledger, exchange)
    answer = choose(setup.space, ledger, belief, order)
    status, message = _verdict(ending, answer, noisy=belief.x is not None)
    result = progress(setup, ledger, exchange, answer)
    result.update(status=status, success=status <= Exit.TARGET, message=message)
    result.noise = belief.noise.reported(answer.f)
    result.setdefault("maxcv", 0.0)
    if final and exchange is not None:
        exchange.close()
    result.x_history = ledger.points(order, answer.x.size, move=final)
    result.fun_history = np.array([ledger.fs[k] for k in order])
    if setup.names.labels:
        result.names = list(setup.names.labels)
    if setup.constraints:
        add_constraints(result, setup, ledger, answer, belief.allowed, order)
    if setup.options.starts is not None:
        add_minima(result, setup, belief.minima)
    return result if setup.loss is None else as_fit(result, setup, ledger, answer, belief, order)


def _order_asked(ledger: Ledger, exchange: Exchange | None) -> Sequence[int]:
    """The run's own entries, so that the order of telling leaves no trace."""
    turns = np.argsort(exchange.turns if exchange else [], kind="stable")
    first = len(ledger.fs) - turns.size
    return [*range(ledger.given, first), *(first + turns).tolist()]


def _verdict(ending: Exit, answer: Answer, noisy: bool) -> tuple[Exit, str]:
    """However a run ended, it is INFEASIBLE if its answer is, and only then."""
    if not answer.feasible and answer.row is not None and ending is not Exit.RUNNING:
        cut_short = ending in (Exit.BUDGET, Exit.TIME, Exit.CALLBACK)
        cause = f"{MESSAGES[ending]} " if cut_short else ""
        return Exit.INFEASIBLE, cause + MESSAGES[Exit.INFEASIBLE]
    if ending is Exit.INFEASIBLE:
        return Exit.UNCONFIRMED, (
            "x meets the constraints, but may be no minimum: the solver left it, and did not find "
            "its way back to them. Try again from x."
        )
    return ending, BELOW_NOISE if ending is Exit.CONVERGED and noisy else MESSAGES[ending]
