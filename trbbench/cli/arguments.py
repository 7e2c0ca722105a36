"""The command line. It parses and delegates; what is slow to import is imported by each command."""

import errno
import shlex
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from trbbench import __version__
from trbbench.inputs import InputError, choose
from trbbench.runner.errors import ClusterError, StoreError

POSITIVE = click.IntRange(min=1)
INTERRUPTED = 130


class Refusal(click.ClickException):
    exit_code = 2


class Commands(click.Group):
    """Turns the faults that a user can mend into a message and an exit status."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        ctx.meta["command"] = shlex.join(["trbbench", *args])
        return super().parse_args(ctx, args)

    def resolve_command(self, ctx: click.Context, args: list[str]) -> Any:
        if not ctx.resilient_parsing and not args[0].startswith("-"):
            args = [choose(args[0], self.commands, "command"), *args[1:]]
        return super().resolve_command(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            ctx.exit(super().invoke(ctx) or 0)
        except (InputError, StoreError, ClusterError) as error:
            raise Refusal(str(error)) from error
        except BrokenPipeError:
            raise
        except OSError as error:
            full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
            advice = " The disk is full: free some space and give the same command again."
            raise Refusal(f"{error}. No stored run is lost.{advice if full else ''}") from error
        except KeyboardInterrupt:
            click.echo(
                "\nInterrupted. Finished runs are stored; the same command resumes.", err=True
            )
            sys.exit(INTERRUPTED)


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="trbbench")
def main() -> None:
    """Compare derivative-free solvers, and rerun the paper behind TRB-Powell.

    The exit status is 0 if every run ended normally or was skipped, 1 if some did not, and 2
    for bad input or a folder that cannot be used.
    """


def shared_options(command: Callable[..., Any]) -> Callable[..., Any]:
    options = [
        click.option(
            "--problems", metavar="GLOB", help="Only ids that match, as in '*/arwhead-*'."
        ),
        click.option("--min-n", type=POSITIVE, metavar="N", help="Only problems with n from N."),
        click.option("--max-n", type=POSITIVE, metavar="N", help="Only problems with n up to N."),
        click.option(
            "--repeats",
            type=POSITIVE,
            metavar="K",
            help="Runs of each pair; all but the first are perturbed at rounding level.",
        ),
        click.option("--jobs", type=POSITIVE, metavar="N", help="Workers. Default: all cores."),
        click.option(
            "--timeout",
            type=click.FloatRange(min=0, min_open=True),
            metavar="SECONDS",
            help="Stop a run after this time.",
        ),
        click.option("--scheduler", metavar="ADDRESS", help="Send the runs to this Dask cluster."),
    ]
    for option in reversed(options):
        command = option(command)
    return command


def judging_options(command: Callable[..., Any]) -> Callable[..., Any]:
    options = [
        click.option(
            "--tau",
            metavar="1e-1,1e-3",
            help="Tolerances: the shares of the reduction of f left to make.",
        ),
        click.option(
            "--baseline", metavar="A", help="The solver that others' evaluations are divided by."
        ),
        click.option(
            "--feasibility",
            type=float,
            metavar="TOL",
            help="The violation of constraints that is allowed, times that of the start if that "
            "exceeds 1. Default: the experiment's, or 1e-6.",
        ),
    ]
    for option in reversed(options):
        command = option(command)
    return command


@main.command()
@click.option("--suite", metavar="S", help="A built-in suite, or the path of a catalogue.")
@click.option(
    "--solvers",
    metavar="A,B",
    help="Names, file.py:name or module:name. Options go in brackets, as in "
    "'nelder-mead[rho_beg=0.1 adaptive=true]'; "
    "'bobyqa+restarts' restarts until the budget is spent.",
)
@click.option("--config", metavar="FILE", help="An experiment file. Flags override its keys.")
@click.option("--out", metavar="DIR", help="Default: out/<name of the suite or file>.")
@click.option(
    "--maxfev", metavar="N", help="Replace every problem's budget: 500, 100n or '200(n+1)'."
)
@click.option(
    "--own-defaults/--shared-setup",
    "own_defaults",
    default=None,
    help="Let each solver use its own radius and scaling, or give all the problem's. "
    "Default: shared, unless the suite says otherwise, as nist does.",
)
@shared_options
@judging_options
@click.pass_context
def run(ctx: click.Context, **given: Any) -> int:
    """Run solvers on a suite, and write a report."""
    from trbbench.cli import commands
    from trbbench.experiment.definition import load_experiment

    return commands.run(load_experiment(**given), ctx.meta["command"])


@main.command()
@click.option("--out", metavar="DIR", help="Default: results.")
@click.option("--also", metavar="A,B", help="More solvers, reported in a section of their own.")
@click.option("--control/--no-control", default=True, help="Whether to run trb-ball. Default: yes.")
@click.option("--readings", is_flag=True, help="Add trb-relative and trb-infinity, for 3 repeats.")
@click.option("--pycutest", is_flag=True, help="Take Table 6's problems from CUTEst itself.")
@shared_options
@click.pass_context
def tables(ctx: click.Context, **given: Any) -> int:
    """Rerun the paper: its tables, its figures and a verdict."""
    from trbbench.cli import commands
    from trbbench.experiment.paper import paper_experiment

    return commands.run(paper_experiment(**given), ctx.meta["command"])


@main.command()
@click.argument(
    "folders", metavar="DIR [DIR...]", nargs=-1, required=True, type=click.Path(path_type=Path)
)
@click.option(
    "--out",
    metavar="DIR",
    help="Default: DIR; DIR/selection if anything is chosen; the first DIR/merged for several.",
)
@click.option("--solvers", metavar="A,B", help="Only these solvers.")
@click.option("--problems", metavar="GLOB", help="Only ids that match, as in '*/arwhead-*'.")
@judging_options
@click.option("--open", "show", is_flag=True, help="Show the report in a browser.")
def report(folders: tuple[Path, ...], show: bool, **choices: Any) -> int:
    """Write a report from the runs stored in one or more folders. Runs no solver."""
    from trbbench.cli import commands

    return commands.report(folders, show, **choices)


@main.command("list")
@click.argument("what", metavar="suites|problems|solvers")
@click.option("--suite", default="all", metavar="S", help="Whose problems. Default: all.")
def list_(what: str, suite: str) -> None:
    """List the suites, the problems or the solvers."""
    from trbbench.cli import overview

    match choose(what, ["suites", "problems", "solvers"], "list"):
        case "suites":
            overview.list_suites()
        case "problems":
            overview.list_problems(suite)
        case "solvers":
            overview.list_solvers()


@main.command()
def doctor() -> int:
    """Prove each solver and problem provider by a tiny real run."""
    from trbbench.cli import overview

    return overview.doctor()


@main.command()
@click.argument("folder", metavar="[DIR]", default=".", type=click.Path(path_type=Path))
def init(folder: Path) -> None:
    """Write an example of an experiment with its own solver and problems."""
    from trbbench.cli import overview

    overview.init(folder)
