"""Repeats: the same problem, changed by about as much as another compiler would change it."""

from dataclasses import replace

import numpy as np

from trbbench.registry.constraints import changed
from trbbench.registry.problem import Problem
from trbbench.registry.start import move_start
from trbbench.registry.streams import stream
from trbbench.registry.wrappers import restarted

_SIZE = 1e-14


def fresh(problem: Problem, k: int | None = None) -> Problem:
    """A copy for one more run in this process, with its random streams at their beginning.

    They are those of repeat k, if that is given.
    Pickling has the same effect, so a problem that is sent to a worker is fresh already.
    """
    return replace(
        problem,
        fun=restarted(problem.fun, k),
        residuals=problem.residuals and restarted(problem.residuals, k),
        constraints=changed(problem.constraints, lambda function, _: restarted(function, k)),
    )


def repeat(problem: Problem, k: int) -> Problem:
    """Repeat k of a problem: itself for k = 0, else with start and radius changed by 1e-14.

    A component on a bound stays there, since Powell's start rule would turn the smallest move
    into one of rho_beg. The radius moves such runs: it shrinks by enough to change x0 ± rho_beg,
    and never grows, since it may be at its limit of half the narrowest width.
    """
    if k == 0:
        return problem
    random = stream("repeat", problem.id, int(k))
    x0, lower, upper = problem.x0, problem.lower, problem.upper
    # A solver's own defaults may take each component for a size, so a zero must stay one.
    sizes = _SIZE * np.maximum(np.abs(x0), 0.0 if problem.own_defaults else problem.rho_beg)
    inside = (lower < x0) & (x0 < upper)
    shrink = float(np.max(sizes, where=~inside, initial=_SIZE * problem.rho_beg))
    rho_beg = problem.rho_beg - min(shrink, 1e-9 * problem.rho_beg) * random.uniform(0.5, 2.0)
    moved = x0 + sizes * random.standard_normal(problem.n)
    moved = np.where(inside & (lower < moved) & (moved < upper), moved, x0)
    # The rule may take back a part of our move. It may not move a start that a user put there.
    obeying = move_start(moved, lower, upper, rho_beg)
    return replace(
        fresh(problem, int(k)),
        x0=np.where(np.abs(obeying - moved) <= 10 * sizes, obeying, moved),
        rho_beg=rho_beg,
        rho_end=min(problem.rho_end, rho_beg),
    )
