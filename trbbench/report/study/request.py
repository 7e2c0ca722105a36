"""What a report is asked to show, and where it goes."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from trbbench.inputs import InputError
from trbbench.report.study.merge import merge
from trbbench.report.study.selection import Selection, tolerances
from trbbench.store.database import FILE_NAME
from trbbench.store.study import read_study, store_path


@dataclass(frozen=True)
class Request:
    study: Selection
    out: Path
    in_place: bool  # `out` is the folder of the one store, whose runs.csv stays whole
    tolerances: Sequence[float] = ()
    baseline: str | None = None


def read_request(
    folders: Sequence[str | Path],
    out: str | Path | None = None,
    solvers: str | Iterable[str] | None = None,
    problems: str | Iterable[str] | None = None,
    tau: str | float | Iterable[float] | None = None,
    baseline: str | None = None,
    feasibility: float | None = None,
) -> Request:
    """Read the stores and check every choice. Nothing is written."""
    sources = [*{store_path(folder).resolve(): Path(folder) for folder in folders}.values()]
    if not sources:
        raise InputError("no folder is given")
    taus = () if tau is None else tolerances(tau)
    compared = any(choice is not None for choice in (solvers, tau, baseline))
    if out is None:
        # A folder's own report stays that of all its runs.
        is_whole = not compared and problems is None and feasibility is None
        out = sources[0] / ("merged" if len(sources) > 1 else "" if is_whole else "selection")
    out = Path(out).expanduser()
    in_place = len(sources) == 1 and out.resolve() == sources[0].resolve()
    if not in_place and (out / FILE_NAME).exists():
        raise InputError(
            f"{out} holds a study of its own, whose report and runs.csv this would replace. "
            "Choose another folder with --out."
        )
    if out.exists() and not out.is_dir():
        raise InputError(f"{out} is a file, and cannot be used as a folder")

    studies = [read_study(source, feasibility) for source in sources]
    if len(allowed := {study.settings["feasibility"] for study in studies}) > 1:
        studies = [read_study(source, min(allowed)) for source in sources]
    study = merge(studies) if len(studies) > 1 else Selection.of(studies[0])
    if problems is not None:
        study = study.with_problems(problems)
    if solvers is not None:
        study = study.with_solvers(solvers)
    if compared or study.notes or study.problems["level"].any():
        # The paper's verdict has fixed problems, solvers and tolerances.
        study = replace(study, settings=study.settings | {"kind": "run"})
    return Request(
        study, out, in_place, taus, None if baseline is None else study.baseline(baseline)
    )
