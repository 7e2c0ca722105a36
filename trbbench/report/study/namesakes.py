"""Whether the solvers that several folders know by one label are one solver."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from trbbench.report.text.wording import some
from trbbench.store.status import Status
from trbbench.store.study import Study

Folders = dict[str, Study]  # by a short name
Names = dict[tuple[str, str], str]  # by folder and stored name


def worth(run: dict[str, Any]) -> tuple[bool, bool, bool]:
    status = Status(run["status"])
    return status is not Status.SKIPPED, not status.failed, run["judged"] == "answer"


def differ(a: float, b: float) -> bool:
    """Beyond what another machine's rounding would explain."""
    return not (math.isclose(a, b, rel_tol=1e-9) or (math.isnan(a) and math.isnan(b)))


@dataclass
class _Form:
    """What some folders show of a solver."""

    homes: list[str]
    options: Any
    code: set[str]  # its hash; an older store has none
    own_defaults: dict[str, bool]  # by problem, since one suite may ask for them and another not
    ends: dict[tuple[str, int], tuple]  # by problem and repeat

    def agrees(self, other: _Form) -> bool:
        return (
            self.options == other.options
            and len(self.code | other.code) < 2
            and all(other.own_defaults.get(p, own) == own for p, own in self.own_defaults.items())
            and all(_alike(end, other.ends.get(key, end)) for key, end in self.ends.items())
        )

    def absorb(self, other: _Form) -> None:
        self.homes += other.homes
        self.code |= other.code
        self.own_defaults |= other.own_defaults
        self.ends |= other.ends


def _alike(one: tuple, other: tuple) -> bool:
    """Whether two runs ended alike. One that was stored without an answer has none to compare."""
    pairs = [*zip(one, other, strict=True)]
    return not any(differ(*pair) for pair in pairs[: 2 if any(map(math.isnan, pairs[2])) else 3])


def _forms(folder: str, study: Study, ids: Names) -> Iterator[tuple[str, _Form]]:
    problems, settings = study.problems.set_index("problem"), study.settings
    varying = set(problems.index[problems["unrepeatable"]])
    own = (problems["own_defaults"] | (settings["own_defaults"] is True)).to_dict()
    for solver, runs in study.runs.groupby("solver", sort=False):
        ends = {
            (ids[folder, run.problem], run.repeat): (run.nfev, run.f, run.f_at_x)
            for run in runs.itertuples()
            if all(worth(run._asdict())[:2]) and run.problem not in varying
        }
        code = {settings.get("code", {}).get(solver)} - {None}
        set_ups = {ids[folder, problem]: own[problem] for problem in runs["problem"]}
        yield solver, _Form([folder], settings.get("solvers", {}).get(solver), code, set_ups, ends)


def solver_labels(folders: Folders, ids: Names) -> tuple[Names, list[str]]:
    """The label that each folder's solver gets, and a note if any had to be told apart."""
    forms: dict[str, list[_Form]] = defaultdict(list)
    for folder, study in folders.items():
        for solver, form in _forms(folder, study, ids):
            if known := next(filter(form.agrees, forms[solver]), None):
                known.absorb(form)
            else:
                forms[solver].append(form)
    labels = {
        (folder, solver): solver if len(found) == 1 else f"{solver} ({'+'.join(form.homes)})"
        for solver, found in forms.items()
        for form in found
        for folder in form.homes
    }
    split = [solver for solver, found in forms.items() if len(found) > 1]
    note = (
        f"The folders differ in the code, options, set-up or results of {some(split)}. Each "
        "form counts as a solver of its own, named after its folder."
    )
    return labels, [note] if split else []
