"""What the commands that run and report do. Each returns its exit status."""

import webbrowser
from pathlib import Path

from trbbench.cli.terminal import Terminal
from trbbench.experiment.definition import Experiment
from trbbench.report import Report, write_report
from trbbench.report.runs_csv import export_runs
from trbbench.runner.execute import executed
from trbbench.store.database import lock_folder
from trbbench.store.status import Status
from trbbench.store.study import read_study, store_path


def run(experiment: Experiment, command: str) -> int:
    terminal = Terminal()
    with executed(experiment, command, terminal):
        return _publish(experiment.out, terminal)[1]


def report(folder: Path, show: bool) -> int:
    terminal = Terminal()
    store_path(folder)  # before the lock, which would leave a file in a folder that is not ours
    with lock_folder(folder):
        if pending := read_study(folder).pending:
            terminal.warn(f"{pending} planned runs have not been done; their command resumes them.")
        written, status = _publish(folder, terminal)
    if show and not webbrowser.open(written.html.absolute().as_uri()):
        terminal.warn("No browser was found to open the report.")
    return status


def _publish(folder: Path, terminal: Terminal) -> tuple[Report, int]:
    runs = export_runs(folder)
    written = write_report(folder)
    headline, *sentences = written.lines
    terminal.say(f"\n{headline}.\n", "bold")
    if lead := written.lead:
        terminal.say(lead.title)
        terminal.table(lead.header, ([cell.text for cell in row] for row in lead.body))
        terminal.say("\n".join([*lead.notes, ""]))
    terminal.say("\n".join(sentences))
    terminal.frame(written.summary)
    terminal.say()
    skipped = runs[runs.status == Status.SKIPPED]
    for (solver, reason), count in skipped.value_counts(["solver", "message"]).head(10).items():
        terminal.say(f"Skipped {count} of the runs of {solver}: {reason}")
    failed = runs[[Status(status).failed for status in runs.status]]
    if len(failed):
        counts = ", ".join(f"{n} {status}" for status, n in failed.status.value_counts().items())
        terminal.warn(
            f"{len(failed)} of {len(runs)} runs failed ({counts}). Their tracebacks are in the "
            "report and in runs.csv; the same command tries them again."
        )
    for plot in written.plots:
        terminal.say(f"Plot:   {plot}")
    terminal.say(f"Runs:   {folder / 'runs.csv'}")
    terminal.say(f"Report: {written.html}", "bold")
    return written, int(len(failed) > 0)
