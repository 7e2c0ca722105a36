"""An experiment: which solvers meet which problems. It comes from a file, flags or arguments."""

import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from trbbench import registry
from trbbench.experiment.keys import Choices, listed
from trbbench.experiment.lookup import find_solvers
from trbbench.experiment.solvers import Solver
from trbbench.experiment.sweeps import vary
from trbbench.inputs import InputError, located
from trbbench.inputs.patterns import matching
from trbbench.registry import Problem
from trbbench.registry.budget import evaluations

MAX_RUNS = 100_000

Pairs = Sequence[tuple[Problem, Sequence[Solver]]]


@dataclass(frozen=True)
class Experiment:
    pairs: Pairs
    out: Path
    repeats: int = 1
    timeout: float | None = None
    jobs: int | None = None
    scheduler: str | None = None
    settings: Mapping[str, Any] = field(default_factory=dict)  # kept for the report
    most_repeats: Mapping[str, int] = field(default_factory=dict)  # by label; the first so many
    reporting: Mapping[str, Any] = field(default_factory=dict)  # its report's `tau` and `baseline`

    def __post_init__(self) -> None:
        count = self.repeats * sum(len(solvers) for _, solvers in self.pairs)
        if count > MAX_RUNS:
            raise InputError(
                f"{count} runs (problems × solvers × repeats) are more than the limit of "
                f"{MAX_RUNS}; split the experiment"
            )

    @property
    def solvers(self) -> list[Solver]:
        return list({s.label: s for _, solvers in self.pairs for s in solvers}.values())


def assemble(choices: Choices, pairs: Pairs, default_out: Path, kind: str) -> Experiment:
    out = default_out
    if choices.get("out") is not None:
        out = choices.folder("out") / os.path.expanduser(choices.get("out").replace("\\", "/"))
    recorded = (
        "description",
        "problems",
        "min_n",
        "max_n",
        "maxfev",
        "variant",
        "timeout",
        "feasibility",
    )
    settings = {key: choices.get(key) for key in recorded if choices.get(key) is not None}
    return Experiment(
        pairs,
        out,
        choices.get("repeats", 1),
        choices.get("timeout"),
        choices.get("jobs"),
        choices.get("scheduler"),
        {"kind": kind, **settings},
        reporting={key: choices.get(key) for key in ("tau", "baseline")},
    )


def load_experiment(config: str | os.PathLike[str] | None = None, **given: Any) -> Experiment:
    choices = Choices(config, given)
    specs, suites = choices.require("solvers"), choices.require("suite")
    with located(choices.where("solvers")):
        solvers = find_solvers(specs, choices.folder("solvers"))
    with located(choices.where("suite")):
        problems = load_suites(suites, choices.folder("suite"), choices.get("own_defaults"))
    problems = select(problems, choices)
    with located(choices.config or "variants"):
        problems = vary(problems, choices.get("variant", []))
    names = [choices.config] if choices.config else suites[:3]
    name = "+".join(Path(n).stem.strip().lower() for n in names if not isinstance(n, Problem))
    pairs = [(problem, solvers) for problem in problems]
    return assemble(choices, pairs, Path("out", name or "experiment"), "run")


def load_suites(suites: list[Any], folder: Path, own_defaults: bool | None = None) -> list[Problem]:
    """The problems of several suites. One that is in two of them counts once."""
    by_id: dict[str, Problem] = {}
    for suite in suites:
        if not isinstance(suite, Problem | str | os.PathLike):
            raise InputError(f"expected a name, a path or a Problem, not {suite!r:.80}")
        if not isinstance(suite, Problem):
            found = registry.load_suite(suite, folder, own_defaults=own_defaults)
        else:
            found = [suite if own_defaults is None else replace(suite, own_defaults=own_defaults)]
        for problem in found:
            first = by_id.setdefault(problem.id, problem)
            if first is not problem and first.fingerprint != problem.fingerprint:
                raise InputError(f"two different problems have the id {problem.id!r}")
    return list(by_id.values())


def select(problems: list[Problem], choices: Choices) -> list[Problem]:
    """Apply `problems`, `min_n`, `max_n` and `maxfev`. A choice of nothing is a mistake."""
    if choices.get("problems") is not None:
        with located(choices.where("problems")):
            patterns = listed(choices.get("problems"))
            names = {problem.id: problem.name for problem in problems}
            ids = {found for pattern in patterns for found in matching(pattern, names)}
            if not ids:
                raise InputError("no pattern is given")
        problems = [problem for problem in problems if problem.id in ids]
    least = min(problem.n for problem in problems)
    if choices.get("max_n", least) < least:
        raise InputError(f"{choices.where('max_n')} leaves no problem: the least n is {least}")
    problems = [problem for problem in problems if problem.n <= choices.get("max_n", math.inf)]
    most = max(problem.n for problem in problems)
    if (min_n := choices.get("min_n", 1)) > most:
        raise InputError(
            f"{choices.where('min_n')} {min_n} leaves no problem: the greatest n chosen is {most}"
        )
    problems = [problem for problem in problems if problem.n >= min_n]
    if (budget := choices.get("maxfev")) is not None:
        problems = [replace(p, maxfev=evaluations(budget, p.n)) for p in problems]
    return problems
