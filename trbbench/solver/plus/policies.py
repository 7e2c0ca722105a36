"""How `variant="plus"` combines its policies."""

import math
from dataclasses import dataclass, field, replace
from functools import partial

from ..core import Core, Method
from ..exits import Exit
from ..kernels.ball_qp import solve_ball_qp
from ..rules import powell_rules
from ..setup import Setup
from ..start import Start, powell_set
from ..walls import converge
from .descent import descend
from .local_model import Fit
from .local_rules import LocalRules, local_set


@dataclass(frozen=True)
class Policies:
    """The defaults are the method. Other values exist for the ablation in benchmarks/."""

    descent: bool = True
    small_n: int = 25  # up to here the local model takes over after a few rounds of descent
    fit: Fit = field(default_factory=Fit)
    restarts: int = 2  # under noise: how many restarts in a row may fail to improve


def run_plus(policies: Policies, setup: Setup, start: Start) -> Core:
    n, fit = start.centre.size, policies.fit
    small = n <= policies.small_n and start.npt <= max(fit.capacity(n), 2 * n + 1)
    if small:
        method = Method(partial(local_set, fit), partial(LocalRules, fit))
    else:
        method = Method(powell_set, partial(powell_rules, solve_ball_qp))

    noise = 0.0
    if setup.options.npt is None:
        warm = small and start.known_f.size > n
        if small:
            start = replace(start, npt=n + 1)
        if policies.descent and not warm:
            rounds = 2 + n // 12 if small else math.inf
            start, noise = yield from descend(setup, start, rounds)
    f_noisy = abs(start.f)
    ending, end = yield from converge(method, setup, start)

    # Noise passes for convergence once ρ is small, so try again from a wide set.
    failures = 0
    while noise > 0.0 and failures < policies.restarts and ending is Exit.CONVERGED:
        before = end.f
        again = replace(end, rho=setup.rho_beg * 2.0**failures, npt=2 * n + 1)
        ending, end = yield from converge(method, setup, again)
        share = min(1.0, abs(before) / f_noisy) if f_noisy > 0.0 else 1.0  # noise may be relative
        failures = 0 if end.f < before - noise * share else failures + 1
    return ending, end
