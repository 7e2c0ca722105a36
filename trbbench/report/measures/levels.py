"""The levels of a sweep: which problems and solvers belong to each, and its files' names."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from trbbench.report.measures.outcomes import Outcomes
from trbbench.report.measures.profiles import Cohort
from trbbench.report.text.escape import one_line, without_paths

LONGEST_NAME = 60


@dataclass(frozen=True)
class Level:
    label: str
    prefix: str  # of its files' names
    members: Cohort
    of_solvers: bool = False  # it sets an option of solvers, not a variant of problems


def whole(outcomes: Outcomes) -> Cohort:
    """Every problem, and every solver that took part."""
    return Cohort(list(range(len(outcomes.ids))), np.flatnonzero(~outcomes.idle).tolist())


def unswept_names(outcomes: Outcomes) -> list[str]:
    """Each solver's label without its level, which all the levels of one solver share."""
    marks = [f"[{one_line(without_paths(label))}]" for label in _option_levels(outcomes)]
    return [
        next((label.replace(mark, "") for mark in marks if mark in label), label)
        for label in outcomes.labels
    ]


def _option_levels(outcomes: Outcomes) -> list[str]:
    return list(outcomes.study.settings.get("sweep") or {})


def levels_of(outcomes: Outcomes) -> list[Level]:
    """Those of the problems, then those of solvers' options. None if there is no sweep."""
    everything = whole(outcomes)
    rows: dict[str, list[int]] = {}
    for p, label in enumerate(outcomes.problems["level"]):
        rows.setdefault(label, []).append(p)
    found = [(label, Cohort(rows[label], everything.solvers)) for label in rows if len(rows) > 1]
    variants, names = len(found), unswept_names(outcomes)
    for label in _option_levels(outcomes):
        here = [s for s in everything.solvers if f"[{label}]" in outcomes.solvers[s]]
        # A solver that lacks this level is a rival with all the levels that it has.
        swept = {names[s] for s in here}
        rivals = [s for s in everything.solvers if s in here or names[s] not in swept]
        if rivals != everything.solvers:
            found.append((label, Cohort(everything.problems, rivals)))

    levels, taken = [], set()
    for number, (label, members) in enumerate(found, start=1):
        label = one_line(without_paths(label)) or "other problems"
        # Without dots, since LaTeX and many programs take all after the first for the file's type.
        name = re.sub(r"[^a-z0-9_]+", "-", label.lower().replace(".", "_"))[:LONGEST_NAME]
        name = name.strip("-") or "level"
        while name in taken:
            name += f"-{number}"
        taken.add(name)
        levels.append(Level(label, f"{name}-", members, number > variants))
    return levels
