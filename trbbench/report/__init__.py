"""Tables, profiles, the verdict and the HTML page, all made from a store. Runs no solver.

The stages, each of which imports only from earlier ones:

    study → measures → findings → tables, figures → page

`comparison` and `paper` choose the contents of the two kinds of report, and `assemble` writes them.
"""

from __future__ import annotations

from collections.abc import Iterable
from os import PathLike
from pathlib import Path

from trbbench.report.result import Report

__all__ = ["Report", "write_report"]


def write_report(
    directory: str | Path | Iterable[str | Path],
    *,
    out: str | Path | None = None,
    solvers: str | Iterable[str] | None = None,
    problems: str | Iterable[str] | None = None,
    tau: str | float | Iterable[float] | None = None,
    baseline: str | None = None,
    feasibility: float | None = None,
) -> Report:
    """Write the report of the runs stored in `directory`, which may be several folders.

        report = write_report("out/nist", tau=1e-3)
        print(report.finding, report.html)

    solvers, problems: keep only these solvers, and the problems that match a glob.
    tau: up to six tolerances. A run solves a problem if it leaves at most that share of the
        possible reduction in f.
    baseline: the solver whose evaluations the others' are divided by.
    feasibility: the tolerance on constraints.
    out: where to write. By default the report of one whole folder goes into it, that of a choice
        into its `selection`, and that of several folders into the first one's `merged`.
    """
    # Imported here so that `trbbench --help` and `escape` do not load matplotlib.
    from trbbench.report.assemble import write_request
    from trbbench.report.study.request import read_request

    folders = [Path(directory)] if isinstance(directory, str | PathLike) else list(directory)
    return write_request(read_request(folders, out, solvers, problems, tau, baseline, feasibility))
