"""The runs of several folders as one study, in which each name means one thing.

A problem must be the same in every folder, unless its variants differ: then each form is a level,
as in a sweep. A solver whose label stands for different things is named after its folders.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from trbbench.inputs import InputError
from trbbench.report.study.namesakes import Folders, differ, solver_labels, worth
from trbbench.report.study.selection import Key, Selection, keys
from trbbench.report.text.wording import counted, listed
from trbbench.store.study import Study

SET_UP = {
    **{"n": "n", "maxfev": "the budget", "rho_beg": "rho_beg", "rho_end": "rho_end"},
    **{"f_star": "f_star", **dict.fromkeys(["n_lower", "n_upper", "n_both"], "the bounds")},
    "n_constraints": "the constraints",
}


def merge(studies: Sequence[Study]) -> Selection:
    folders = dict(
        zip(_short_names([study.path.parent for study in studies]), studies, strict=True)
    )
    ids, problems = _problems(folders)
    labels, notes = solver_labels(folders, ids)

    records: dict[Key, dict[str, Any]] = {}
    repeats: dict[tuple[str, str], int] = defaultdict(int)
    origins = {}
    for folder, study in folders.items():
        planned = study.settings.get("repeats") or max(study.runs["repeat"], default=0) + 1
        for stored, run in zip(keys(study.runs), study.runs.to_dict("records"), strict=True):
            key = ids[folder, stored[0]], labels[folder, stored[1]], stored[2]
            repeats[key[:2]] = max(repeats[key[:2]], planned)
            if key not in records or worth(run) > worth(records[key]):
                records[key] = run | {"problem": key[0], "solver": key[1]}
                origins[key] = study, stored
    common = min(repeats.values(), default=1)
    if common < max(repeats.values(), default=1):
        notes.append(
            f"The folders have {common} to {max(repeats.values())} repeats. Only the first "
            f"{counted(common, 'repeat')} of each can be compared, and the rest is left out."
        )
    kept = [run for key, run in records.items() if key[2] < common]
    runs = pd.DataFrame(kept, columns=studies[0].runs.columns).astype(studies[0].runs.dtypes)
    settings = _settings(folders, labels) | {"repeats": common}
    pending = sum(study.pending for study in studies)
    return Selection(runs, problems, settings, _versions(studies), pending, origins, tuple(notes))


def _short_names(paths: list[Path]) -> list[str]:
    """As few last parts of the paths as tell them apart."""
    for parts in range(1, max(len(path.resolve().parts) for path in paths)):
        names = ["/".join(path.resolve().parts[1:][-parts:]) for path in paths]
        if len(set(names)) == len(paths):
            break
    return names


def _problems(folders: Folders) -> tuple[dict[tuple[str, str], str], pd.DataFrame]:
    """The id that each folder's problem gets, and the table of them all."""
    forms: dict[str, dict[str, tuple[str, dict]]] = defaultdict(dict)  # by id, then by variants
    members = []
    for folder, study in folders.items():
        starts = study.runs[study.runs["repeat"] == 0].groupby("problem")["f0"].first()
        for row in study.problems.to_dict("records"):
            row["f0"] = starts.get(row["problem"], math.nan)
            home, first = forms[row["problem"]].setdefault(_variants(row), (folder, row))
            first["unrepeatable"] |= row["unrepeatable"]
            for key in ("f0", "f_star"):  # one folder may know what another does not
                if math.isnan(first[key]):
                    first[key] = row[key]
            first["identity"] = first["identity"] or row["identity"]
            first["certified"] |= row["certified"]
            if difference := _difference(first, row):
                raise InputError(
                    f"{row['problem']} is not the same problem in {home} and in {folder}: they "
                    f"differ in {difference}. Report them apart, or run them on the same terms."
                )
            members.append((folder, row["problem"], first))
    varied = any(len(by_variants) > 1 for by_variants in forms.values())
    for stored, by_variants in forms.items():
        for _, row in by_variants.values():
            if varied:
                row["level"] = row["variants"] or "no variant"
            if len(by_variants) > 1:
                row["problem"] = f"{stored}@{row['level'].replace(' ', '')}"
    template = next(iter(folders.values())).problems
    rows = {row["problem"]: row for *_, row in members}
    table = pd.DataFrame([*rows.values()], columns=template.columns).astype(template.dtypes)
    return {(folder, stored): row["problem"] for folder, stored, row in members}, table


def _variants(row: dict[str, Any]) -> str:
    """A store of format 1 does not name a seed that was left at 0."""
    return row["variants"].replace(", seed=0)", ")").replace("(seed=0)", "()")


def _difference(first: dict[str, Any], other: dict[str, Any]) -> str:
    known = {key: name for key, name in SET_UP.items() if not math.isnan(other[key])}
    found = [name for key, name in known.items() if differ(first[key], other[key])]
    if not (first["unrepeatable"] or math.isnan(other["f0"])) and differ(first["f0"], other["f0"]):
        found.append(f"f at the start ({first['f0']:.10g} and {other['f0']:.10g})")
    if not found and other["identity"] not in ("", first["identity"]):
        found.append("the start, the bounds, or the objective's code, parameters or data")
    return listed([*dict.fromkeys(found)])


def _settings(folders: Folders, labels: dict[tuple[str, str], str]) -> dict[str, Any]:
    every = [study.settings for study in folders.values()]
    sweep: dict[str, list[str]] = defaultdict(list)
    solvers, adapters = {}, {}
    for (folder, solver), label in labels.items():
        settings = folders[folder].settings
        solvers[label] = settings.get("solvers", {}).get(solver, {})
        adapters[label] = settings.get("adapters", {}).get(solver, solver)
        for level, members in (settings.get("sweep") or {}).items():
            sweep[level] += [label] * (solver in members)
    own_defaults = {settings["own_defaults"] for settings in every}
    return {
        "kind": "tables" if all(s.get("kind") == "tables" for s in every) else "run",
        "chosen": [f"the runs in {listed([*folders])}"],
        "command": {folder: study.settings.get("command", "") for folder, study in folders.items()},
        "own_defaults": own_defaults.pop() if len(own_defaults) == 1 else "mixed",
        "solvers": solvers,
        "adapters": adapters,
        "feasibility": every[0]["feasibility"],  # they were all read with one
        **({"sweep": dict(sweep)} if sweep else {}),
    }


def _versions(studies: Sequence[Study]) -> dict[str, str]:
    found: dict[str, dict[str, None]] = defaultdict(dict)
    for study in studies:
        for name, version in study.versions.items():
            found[name][version] = None
    return {name: listed([*versions]) for name, versions in found.items()}
