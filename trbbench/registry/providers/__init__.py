"""Outside collections of problems. Each is imported only when a catalogue asks for it."""

import math
from typing import NamedTuple

from trbbench.inputs import InputError, choose
from trbbench.registry.providers.base import Provider
from trbbench.registry.providers.bbob import Bbob
from trbbench.registry.providers.cutest import Cutest
from trbbench.registry.providers.s2mpj import S2mpj

PROVIDERS: dict[str, Provider] = {
    provider.name: provider for provider in (Cutest(), S2mpj(), Bbob())
}


class Check(NamedTuple):
    name: str
    ok: bool
    detail: str  # what was run, or what is wrong and how to get the provider


def get(name: str) -> Provider:
    return PROVIDERS[choose(name, PROVIDERS, "provider")]


def check(name: str) -> Check:
    """Prove a provider by evaluating one of its problems at the start."""
    provider = get(name)
    trial, expected = provider.trial
    try:
        problem = provider.load(trial, {})
        value = problem.fun(problem.x0)
    except InputError as error:
        return Check(provider.name, False, str(error))
    if not math.isclose(value, expected):
        return Check(provider.name, False, f"{trial} gave f(x0) = {value}, not {expected}")
    return Check(provider.name, True, f"{trial} gave f(x0) = {value:g}")


def check_all() -> list[Check]:
    return [check(name) for name in PROVIDERS]
