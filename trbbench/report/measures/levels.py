"""The levels of a sweep: which problems and solvers belong to each, and its files' names."""

from __future__ import annotations

import re
from dataclasses import dataclass

from trbbench.report.measures.outcomes import Outcomes
from trbbench.report.measures.profiles import Cohort
from trbbench.report.text.escape import one_line, without_paths

LONGEST_NAME = 60


@dataclass(frozen=True)
class Level:
    label: str
    prefix: str  # of its files' names
    members: Cohort


def whole(outcomes: Outcomes) -> Cohort:
    return Cohort(list(range(len(outcomes.ids))), list(range(len(outcomes.solvers))))


def levels_of(outcomes: Outcomes) -> list[Level]:
    """Those of the problems, then those of solvers' options. None if there is no sweep."""
    everything = whole(outcomes)
    rows: dict[str, list[int]] = {}
    for p, label in enumerate(outcomes.problems["level"]):
        rows.setdefault(label, []).append(p)
    found = [(label, Cohort(rows[label], everything.solvers)) for label in rows if len(rows) > 1]

    sweep = outcomes.study.settings.get("sweep") or {}
    swept = {solver for solvers in sweep.values() for solver in solvers}
    for label, solvers in sweep.items():
        # A solver that has no such option is a rival at every level.
        rivals = [
            s for s, name in enumerate(outcomes.solvers) if name in solvers or name not in swept
        ]
        if set(solvers) & set(outcomes.solvers) and rivals != everything.solvers:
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
        levels.append(Level(label, f"{name}-", members))
    return levels
