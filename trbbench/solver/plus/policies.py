"""How `variant="plus"` combines its policies."""

import math
from dataclasses import dataclass, field, replace
from functools import partial

from ..kernels.ball_qp import solve_ball_qp
from ..powell.first_set import Start, powell_set
from ..powell.method import Core, Method
from ..powell.rules import powell_rules
from ..powell.settings import Settings
from ..powell.walls import converge
from .descent import descend
from .local_model import Fit
from .local_rules import LocalRules, local_set
from .noise import watch
from .penalties import without_penalties


@dataclass(frozen=True)
class Policies:
    """The defaults are the method. Other values exist for the ablation in benchmarks/."""

    descent_n: float = 4  # with fewer variables, the model learns as fast as differences do
    small_n: int = 25  # up to here the local model takes over after a few rounds of descent
    fit: Fit = field(default_factory=Fit)
    restarts: int = 2  # under noise: how many restarts in a row may fail to improve


def run_plus(policies: Policies, settings: Settings, start: Start) -> Core:
    return without_penalties(_phases(policies, settings, start), start.centre.size)


def _phases(policies: Policies, settings: Settings, start: Start) -> Core:
    n, fit = start.centre.size, policies.fit
    small = n <= policies.small_n and start.npt <= max(fit.capacity(n), 2 * n + 1)
    if small:
        method = Method(partial(local_set, fit), partial(LocalRules, fit))
    else:
        method = Method(powell_set, partial(powell_rules, solve_ball_qp))

    if not settings.npt_given:
        warm = small and start.known_f.size > n
        if small:
            start = replace(start, npt=n + 1)
        if n >= policies.descent_n and not warm:
            start = yield from descend(settings, start, rounds=2 + n // 12 if small else math.inf)
    ending, end, noise = yield from watch(converge(method, settings, start), n, settings.rho_end)

    in_vain = 0
    while noise > 0.0 and in_vain < policies.restarts:
        goal = end.f - 2.0 * noise
        wide = replace(end, rho=settings.rho_beg * 2.0**in_vain, npt=2 * n + 1)
        ending, end, noise = yield from watch(converge(method, settings, wide), n, settings.rho_end)
        in_vain = 0 if end.f < goal else in_vain + 1
    return ending, end
