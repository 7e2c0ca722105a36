"""The runs that a report is about: those of one store, or some of several."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from trbbench.inputs import InputError, choose, located
from trbbench.inputs.patterns import matching

if TYPE_CHECKING:
    import numpy as np
    import pandas as pd

    from trbbench.store.study import Study


Key = tuple[str, str, int]  # problem, solver, repeat
MOST_TOLERANCES = 6


@dataclass(frozen=True)
class Selection:
    """Reads like a `Study`."""

    runs: pd.DataFrame
    problems: pd.DataFrame
    settings: dict[str, Any]
    versions: dict[str, str]
    pending: int
    origins: Mapping[Key, tuple[Study, Key]]  # where each run is stored, and under what names
    notes: tuple[str, ...] = ()  # what was done to make several folders fit together

    @classmethod
    def of(cls, study: Study) -> Selection:
        origins = {key: (study, key) for key in keys(study.runs)}
        return cls(
            study.runs, study.problems, study.settings, study.versions, study.pending, origins
        )

    def history(self, problem: str, solver: str, repeat: int = 0) -> np.ndarray:
        study, key = self.origins[problem, solver, repeat]
        return study.history(*key)

    def curve(self, problem: str, solver: str, repeat: int = 0) -> np.ndarray:
        study, key = self.origins[problem, solver, repeat]
        return study.curve(*key)

    @property
    def solvers(self) -> list[str]:
        return list(dict.fromkeys(self.runs["solver"]))

    @property
    def is_paper(self) -> bool:
        """Whether it gets the paper's report, and not a comparison's."""
        return self.settings.get("kind") == "tables"

    def noting(self, choice: str) -> Selection:
        chosen = [*self.settings.get("chosen", []), choice]
        return replace(self, settings=self.settings | {"chosen": chosen})

    def with_solvers(self, given: str | Iterable[str]) -> Selection:
        """Only these solvers, in this order."""
        known = self.solvers
        with located("--solvers"):
            names = [name for part in _parts(given, known) for name in _solvers(part, known)]
        places = {name: place for place, name in enumerate(dict.fromkeys(names))}
        runs = self.runs[self.runs["solver"].isin(places)]
        runs = runs.sort_values("solver", key=lambda column: column.map(places), kind="stable")
        return replace(self, runs=runs).noting(f"{len(places)} of the {len(known)} stored solvers")

    def with_problems(self, given: str | Iterable[str]) -> Selection:
        names = dict(zip(self.problems["problem"], self.problems["name"], strict=True))
        with located("--problems"):
            ids = {found for part in _parts(given, names) for found in matching(part, names)}
        runs, problems = (data[data["problem"].isin(ids)] for data in (self.runs, self.problems))
        chosen = replace(self, runs=runs, problems=problems.reset_index(drop=True))
        return chosen.noting(f"{len(ids)} of the {len(names)} stored problems")

    def baseline(self, name: str) -> str:
        with located("--baseline"):
            solver = choose(name, self.solvers, "solver")
            if (self.runs["status"][self.runs["solver"] == solver] == "skipped").all():
                raise InputError(f"all runs of {solver} were skipped, so it cannot be a baseline")
        return solver


def keys(runs: pd.DataFrame) -> list[Key]:
    return list(zip(runs["problem"], runs["solver"], runs["repeat"].tolist(), strict=True))


def _parts(given: str | Iterable[str], known: Iterable[str] = ()) -> list[str]:
    """Split at commas, but not in brackets, nor a text that is a known name as it stands."""
    if isinstance(given, str) and given.strip() not in known:
        parts = [""]
        for piece in given.split(","):
            is_open = sum(map(parts[-1].count, "[(")) > sum(map(parts[-1].count, "])"))
            parts[-1:] = [f"{parts[-1]},{piece}"] if is_open else [parts[-1], piece]
    else:
        parts = [given] if isinstance(given, str) else list(map(str, given))
    if not (found := [part.strip() for part in parts if part.strip()]):
        raise InputError("nothing is given")
    return found


def _solvers(name: str, known: list[str]) -> list[str]:
    """The solver of that name, or else all its levels and versions."""
    forms = [solver for solver in known if solver.startswith((f"{name}[", f"{name} ("))]
    return forms if forms and name not in known else [choose(name, known, "solver")]


def tolerances(given: str | float | Iterable[float]) -> list[float]:
    with located("--tau"):
        found = []
        for part in _parts(str(given) if isinstance(given, str | int | float) else map(str, given)):
            try:
                found.append(float(part))
            except ValueError:
                found.append(math.nan)
            if not 0 < found[-1] < 1:
                raise InputError(f"{part[:40]!r} is not a number between 0 and 1, such as 1e-3")
        if len(set(found)) > MOST_TOLERANCES:
            raise InputError(
                f"a figure has room for {MOST_TOLERANCES} tolerances, not {len(found)}"
            )
    return found
