"""Sweeps: one experiment at several levels of a solver's option or of a variant's key."""

import itertools
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from trbbench import registry
from trbbench.inputs import InputError
from trbbench.inputs.names import plain
from trbbench.registry import Problem
from trbbench.registry.catalogue import MAX_PROBLEMS

MAX_LEVELS = 100


def levels(lists: Mapping[Any, Any]) -> list[dict[Any, Any]]:
    """Every combination of one value for each key."""
    for key, values in lists.items():
        if not isinstance(values, list | tuple) or not values:
            raise InputError(f"a sweep of {key!r} needs a list of values")
    if math.prod(map(len, lists.values())) > MAX_LEVELS:
        raise InputError(f"a sweep has more than the limit of {MAX_LEVELS} levels")
    for key, values in lists.items():
        if len(set(map(_text, values))) < len(values):
            raise InputError(f"a sweep of {key!r} has a value twice")
    return [dict(zip(lists, row, strict=True)) for row in itertools.product(*lists.values())]


def level_label(level: Mapping[str, Any]) -> str:
    """Such as "npt=5". It has no comma, so that it can stand in a list on the command line."""
    return " ".join(f"{key}={_text(value)}" for key, value in level.items())


def _text(value: object) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value).replace(",", "")


def vary(problems: list[Problem], tables: Sequence[Mapping[str, Any]]) -> list[Problem]:
    """Apply the variants. Where a key has a list of values, each level gets its own problems."""
    places = _swept(tables)
    if not places:
        return registry.apply_variants(problems, tables)
    sweep = levels({name: tables[i][key] for name, (i, key) in places.items()})
    if len(sweep) * len(problems) > MAX_PROBLEMS:
        raise InputError(f"the sweep makes more than the limit of {MAX_PROBLEMS} problems")
    varied = []
    for level in sweep:
        fixed = [dict(table) for table in tables]
        for name, (i, key) in places.items():
            fixed[i][key] = level[name]
        label = level_label(level)
        # Ids change last, so that all levels draw the same random numbers.
        varied += [
            replace(problem, id=f"{problem.id}@{label.replace(' ', '_')}", level=label)
            for problem in registry.apply_variants(problems, fixed)
        ]
    return varied


def _swept(tables: Iterable[Mapping[str, Any]]) -> dict[str, tuple[int, str]]:
    """For each swept key, such as "noise absolute": its table's index, and the key as written."""
    places: dict[str, tuple[int, str]] = {}
    for i, table in enumerate(tables):
        kinds = [str(value) for key, value in table.items() if plain(str(key)) == "kind"]
        for key, value in table.items():
            if isinstance(value, list | tuple):
                name = " ".join(plain(word) for word in [*kinds, str(key)])
                if name.endswith(" kind"):
                    raise InputError(f"variant {i + 1}: key 'kind' must be text; it has no sweep")
                places[f"{name} {i + 1}" if name in places else name] = i, key
    return places
