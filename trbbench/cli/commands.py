"""What the commands that run and report do. Each returns its exit status."""

import webbrowser
from collections.abc import Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import Any

from trbbench.cli.report_choices import report_choices
from trbbench.cli.summary import summarise
from trbbench.cli.terminal import Terminal
from trbbench.experiment.definition import Experiment
from trbbench.report import Report
from trbbench.report.runs_csv import export_runs
from trbbench.report.study.request import Request, read_request
from trbbench.runner.execute import executed
from trbbench.store.database import lock_folder
from trbbench.store.status import Status


def run(experiment: Experiment, command: str) -> int:
    terminal, choices = Terminal(), report_choices(experiment)
    with executed(experiment, command, terminal):
        return _publish(read_request([experiment.out], **choices), terminal)[1]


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


def _publish(request: Request, terminal: Terminal) -> tuple[Report, int]:
    from trbbench.report.assemble import write_request  # matplotlib, which no worker needs

    folder, runs = request.out, request.study.runs
    if request.in_place:
        export_runs(folder)
    written = write_request(request)
    summarise(written, runs, terminal)
    return written, int(any(Status(status).failed for status in runs.status))
