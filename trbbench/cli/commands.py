"""What the commands that run and report do. Each returns its exit status."""

import webbrowser
from collections.abc import Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import Any

from trbbench.cli.terminal import Terminal
from trbbench.experiment.definition import Experiment
from trbbench.report import Report
from trbbench.report.runs_csv import export_runs
from trbbench.report.study.request import Request, read_request
from trbbench.runner.execute import executed
from trbbench.store.database import lock_folder
from trbbench.store.status import Status

MOST_PLOTS_NAMED = 16


def run(experiment: Experiment, command: str) -> int:
    terminal = Terminal()
    with executed(experiment, command, terminal):
        return _publish(read_request([experiment.out]), terminal)[1]


def report(folders: Sequence[Path], show: bool, **choices: Any) -> int:
    terminal = Terminal()
    request = read_request(folders, **choices)
    with lock_folder(request.out) if request.in_place else nullcontext():
        if pending := request.study.pending:
            terminal.warn(f"{pending} planned runs have not been done; their command resumes them.")
        written, status = _publish(request, terminal)
    if show and not webbrowser.open(written.html.absolute().as_uri()):
        terminal.warn("No browser was found to open the report.")
    return status


def _tell(written: Report, terminal: Terminal) -> None:
    headline, *sentences = written.lines
    if written.scope:
        terminal.say("\n".join(["", *(f"{term}: {text}" for term, text in written.scope)]))
    terminal.say(f"\n{headline}.\n", "bold")
    if lead := written.lead:
        terminal.say(lead.title)
        terminal.parts(lead.header, [[cell.text for cell in row] for row in lead.body])
        terminal.say("\n".join(["", *lead.notes, ""]), "dim")
    terminal.say("\n".join(sentences))
    terminal.frame(written.summary)
    terminal.say()


def _publish(request: Request, terminal: Terminal) -> tuple[Report, int]:
    from trbbench.report.assemble import write_request  # matplotlib, which no worker needs

    folder, runs = request.out, request.study.runs
    if request.in_place:
        export_runs(folder)
    written = write_request(request)
    _tell(written, terminal)
    skipped = runs[runs.status == Status.SKIPPED]
    for (solver, reason), count in skipped.value_counts(["solver", "message"]).head(10).items():
        terminal.say(f"Skipped {count} of the runs of {solver}: {reason or 'it gave no reason'}")
    failed = runs[[Status(status).failed for status in runs.status]]
    if len(failed):
        counts = ", ".join(f"{n} {status}" for status, n in failed.status.value_counts().items())
        terminal.warn(
            f"{len(failed)} of {len(runs)} runs failed ({counts}). Their tracebacks are in the "
            "report and in runs.csv; the same command tries them again."
        )
    plots = [*written.plots, *written.convergence]
    for plot in plots[:MOST_PLOTS_NAMED]:
        terminal.say(f"Plot:   {plot}")
    if plots[MOST_PLOTS_NAMED:]:
        terminal.say(f"        and {len(plots) - MOST_PLOTS_NAMED} more in {folder / 'figures'}")
    terminal.say(f"Runs:   {folder / 'runs.csv'}")
    terminal.say(f"Report: {written.html}", "bold")
    return written, int(len(failed) > 0)
