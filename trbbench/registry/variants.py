"""Seeded variants of a problem. Each takes a Problem and gives one, so they compose."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from trbbench.inputs import InputError, check_table, choose, located
from trbbench.registry.constraints import changed
from trbbench.registry.problem import Function, Problem, Vector
from trbbench.registry.repeats import fresh
from trbbench.registry.start import move_start
from trbbench.registry.streams import stream
from trbbench.registry.wrappers import (
    Failing,
    FailingVector,
    Noisy,
    Rounded,
    SumOfSquares,
    Transformed,
    restarted,
    vectored,
)


def _distorted(
    problem: Problem, key: str, on: str, wrap: Callable[[Function, str], Function]
) -> Problem:
    """`wrap` takes a function and the key of its random numbers."""
    residuals = problem.residuals and wrap(vectored(problem.residuals), key)
    if on != "residuals":
        fun = wrap(problem.fun, key)
    elif residuals is None:
        raise InputError(f"{problem.id} has no residuals for a variant to act on")
    else:
        fun = SumOfSquares(restarted(residuals))
    return replace(
        problem,
        fun=fun,
        true_fun=problem.true_fun or problem.fun,
        residuals=residuals,
        constraints=changed(problem.constraints, lambda c, i: wrap(vectored(c), f"{key} c{i}")),
    )


def _noise(
    problem: Problem, key: str, relative: float = 0.0, absolute: float = 0.0, on: str = ""
) -> Problem:
    sizes = float(relative), float(absolute)
    return _distorted(problem, key, on, lambda fun, key: Noisy(fun, *sizes, key=key))


def _rounding(problem: Problem, key: str, digits: int, on: str = "") -> Problem:
    return _distorted(problem, key, on, lambda fun, _: Rounded(fun, digits))


def _failures(problem: Problem, key: str, probability: float) -> Problem:
    chance, residuals = float(probability), problem.residuals
    return replace(
        problem,
        fun=Failing(problem.fun, chance, key=key),
        true_fun=problem.true_fun or problem.fun,
        residuals=residuals and FailingVector(vectored(residuals), chance, key=key),
    )


def _perturbed_start(problem: Problem, key: str, size: float) -> Problem:
    step = size * np.maximum(1.0, np.abs(problem.x0)) * stream(key).standard_normal(problem.n)
    radius = 0.0 if problem.own_defaults else problem.rho_beg
    x0 = move_start(problem.x0 + step, problem.lower, problem.upper, radius)
    return replace(problem, x0=x0)


def _permutation(problem: Problem, key: str) -> Problem:
    return _transformed(problem, stream(key).permutation(problem.n), np.ones(problem.n))


def _scaling(problem: Problem, key: str, ratio: float) -> Problem:
    # Powers of two map points and bounds exactly. None is below 1, so the box only widens, and
    # the radius and the start still obey Powell's rules.
    exponents = np.round(np.linspace(math.log2(ratio), 0.0, problem.n))
    return _transformed(problem, np.arange(problem.n), 2.0 ** stream(key).permutation(exponents))


def _transformed(problem: Problem, order: Any, scale: Vector) -> Problem:
    change = tuple(order.tolist()), tuple(scale.tolist())
    return replace(
        problem,
        fun=Transformed(problem.fun, *change),
        true_fun=None if problem.true_fun is None else Transformed(problem.true_fun, *change),
        residuals=problem.residuals and Transformed(vectored(problem.residuals), *change),
        constraints=changed(
            problem.constraints,
            lambda function, _: Transformed(vectored(function), *change),
            lambda matrix: matrix[:, order] / scale,
        ),
        x0=scale * problem.x0[order],
        lower=scale * problem.lower[order],
        upper=scale * problem.upper[order],
    )


class _Kind(NamedTuple):
    apply: Callable[..., Problem]
    settings: dict[str, tuple[type, float, float]]  # type, least, most
    takes_on: bool = False  # whether it has the key 'on'


_KINDS = {
    "noise": _Kind(_noise, {"relative": (float, 0, 1e100), "absolute": (float, 0, 1e100)}, True),
    "rounding": _Kind(_rounding, {"digits": (int, 1, 17)}, True),
    "failures": _Kind(_failures, {"probability": (float, 0, 1)}),
    "perturbed-start": _Kind(_perturbed_start, {"size": (float, 0, 1e100)}),
    "permutation": _Kind(_permutation, {}),
    "scaling": _Kind(_scaling, {"ratio": (float, 1, 1e100)}),
}
MAX_VARIANTS = 20


def apply_variants(
    problems: Iterable[Problem], tables: Iterable[Mapping[str, Any]]
) -> list[Problem]:
    """Apply tables such as {"kind": "noise", "relative": 1e-3} in order. Ids do not change."""
    varied = list(problems)
    for number, table in enumerate(tables, 1):
        kind, seed, settings = _checked(table, f"variant {number}")
        shown = {k: v if k == "on" else f"{v:g}" for k, v in {**settings, "seed": seed}.items()}
        label = f"{kind}({', '.join(map('='.join, shown.items()))})"
        for i, problem in enumerate(varied):
            if len(problem.variants) >= MAX_VARIANTS:
                raise InputError(f"{problem.id}: more than the limit of {MAX_VARIANTS} variants")
            # Counting those of the same kind keeps two noises independent of each other.
            earlier = sum(old.startswith(kind) for old in problem.variants)
            start = replace(fresh(problem), variants=(*problem.variants, label))
            key = f"{problem.id} {kind} {earlier} {seed}"
            varied[i] = _KINDS[kind].apply(start, key, **settings)
    return varied


def _checked(table: Mapping[str, Any], where: str) -> tuple[str, int, dict[str, Any]]:
    common: dict[str, type] = {"kind": str, "seed": int, "on": str}
    every = {key: rule[0] for kind in _KINDS.values() for key, rule in kind.settings.items()}
    settings = check_table(table, common | every, where, required=["kind"])
    with located(where):
        kind = choose(settings.pop("kind"), _KINDS, "kind")
        seed, rules = settings.pop("seed", 0), _KINDS[kind].settings
        on = settings.pop("on", "") if _KINDS[kind].takes_on else ""
        for key, value in settings.items():
            if key not in rules:
                raise InputError(f"key {key!r} does not belong to the kind {kind!r}")
            _, least, most = rules[key]
            if not least <= value <= most:
                raise InputError(f"key {key!r} must be from {least:g} to {most:g}, not {value}")
        if rules and not settings:
            raise InputError(f"the kind {kind!r} needs the key {' or '.join(map(repr, rules))}")
        if on and choose(on, ("values", "residuals"), "value of key 'on'") == "residuals":
            settings["on"] = "residuals"
    return kind, seed, settings
