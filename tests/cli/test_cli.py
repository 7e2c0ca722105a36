"""The commands, as a user types them."""

import pandas as pd
import pytest
from click.testing import CliRunner

from trbbench.adapters.builtin import BUILTIN
from trbbench.cli import main
from trbbench.experiment.keys import listed
from trbbench.experiment.paper import paper_experiment
from trbbench.runner import execute


def invoke(*args):
    result = CliRunner().invoke(main, [*map(str, args)], catch_exceptions=False)
    return result.exit_code, result.output


def test_help_imports_nothing_heavy(lab):
    output = lab.spawn("-X", "importtime", "-m", "trbbench", "--help").communicate(timeout=60)[0]
    imported = {line.rpartition("|")[2].strip() for line in output.splitlines()}
    assert "click" in imported and "doctor" in output
    assert not imported & {"numba", "pandas", "matplotlib", "numpy"}


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("run --suite medum --solvers trb", "did you mean 'medium'"),
        ("run --suite small --solvers trb,bobyka", "did you mean 'bobyqa'"),
        ("run --suite small --solver trb", "--solvers"),
        ("run --suite small", "--solvers is missing"),
        ("run --suite small --solvers ,", "--solvers is missing or empty"),
        ("run --suite small --solvers absent.py:solve", "no file"),
        ("run --suite small --solvers mine.py", "lacks a function"),
        ("run --suite small --solvers trb --max-n 1", "the least n is 2"),
        ("run --suite small --solvers trb --jobs 0", "--jobs"),
        ("run --suite small --solvers trb --timeout nan", "timeout"),
        ("run --suite bowls.toml --solvers lbfgsb --out mine.py", "as a folder"),
        ("run --config absent.toml", "absent.toml"),
        ("tables --also lbfgs", "did you mean 'lbfgsb'"),
        ("tabels", "did you mean 'tables'"),
        ("list solver", "did you mean 'solvers'"),
        ("report absent", "holds no store"),
    ],
)
def test_bad_input_gets_status_2_and_leaves_nothing(lab, line, message):
    status, output = invoke(*line.split())
    assert status == 2 and message in output
    assert not lab.out.exists() and not (lab.folder / "results").exists()


def test_the_example_runs_resumes_and_is_never_overwritten(lab, undrawn):
    assert invoke("init", "study")[0] == 0
    status, output = invoke("run", "--config", "study/experiment.toml", "--jobs", 2)
    assert status == 0, output
    plots = [line.split()[1] for line in output.splitlines() if line.startswith("Plot:")]
    assert plots and all((lab.folder / plot).is_file() for plot in plots)
    csv = lab.out / "experiment" / "runs.csv"
    runs = pd.read_csv(csv)
    assert len(runs) == 27 and set(runs.solver) == {"trb", "nelder-mead", "compass"}
    assert runs[runs.problem == "mine/decay_fit-2"].f.max() < 1e-8

    written = csv.read_bytes()
    csv.unlink()
    assert invoke("report", "out/experiment")[0] == 0
    assert csv.read_bytes() == written
    status, output = invoke("init", "study")
    assert status == 2 and "already has" in output


def test_tables_pairs_each_table_with_its_baseline(lab, undrawn):
    pairs = paper_experiment(also="TRB, lbfgsb").pairs
    assert len(pairs) == 147
    for problem, solvers in pairs:
        baseline = "newuoa" if problem.id[5] in "23" else "bobyqa"
        assert [solver.label for solver in solvers] == ["trb", "trb-ball", baseline, "lbfgsb"]

    status, output = invoke("tables", "--problems", "rosenbrock-2, hs5", "--jobs", 1)
    assert status == 0, output
    assert len(pd.read_csv("results/runs.csv")) >= 9
    for name in ("verdict.csv", "report.html", "tables/table2.md"):
        assert (lab.folder / "results" / name).is_file()
    assert "ball" in (lab.folder / "results/tables/table2.md").read_text()

    status, output = invoke("tables", "--problems", "rosenbrock-2, hs5", "--no-control")
    assert status == 0 and "0 to do" in output
    assert set(pd.read_csv("results/runs.csv").solver) == {"trb", "newuoa", "bobyqa"}
    assert "ball" not in (lab.folder / "results/tables/table2.md").read_text()


def test_a_first_compilation_is_announced_and_precedes_the_workers(lab, monkeypatch, capsys):
    from trbbench import solver

    events, run_locally = [], execute.run_locally
    monkeypatch.setattr(solver, "is_compiled", lambda: False)
    monkeypatch.setattr(solver, "compile_kernels", lambda: events.append(capsys.readouterr().out))
    monkeypatch.setattr(execute, "run_locally", lambda *a: events.append("run") or run_locally(*a))
    lab.run("trb, trb-ball", quiet=False)
    assert len(events) == 2 and "Compiling" in events[0] and events[1] == "run"


@pytest.mark.parametrize(
    ("what", "expected"),
    [("suites", "medium"), ("problems", "table3/arwhead-20"), ("Solvers", "nelder-mead")],
)
def test_list(what, expected):
    status, output = invoke("list", what)
    assert status == 0 and expected in output


def test_a_list_may_begin_with_a_file_and_may_name_several_suites(lab):
    assert listed("mine.py:walk,trb") == ["mine.py:walk", "trb"]
    status, output = invoke("list", "problems", "--suite", "table2,table4")
    assert status == 0 and (output.count("table2/"), output.count("table4/")) == (36, 16)


def test_without_posix_report_works_and_run_advises_wsl(lab):
    lab.run("mine.py:walk")
    script = """
        import os, signal, sys, types
        import matplotlib.pyplot, pandas, rich.console  # they know their platform themselves
        for name in "SIGUSR1 SIGKILL SIGHUP SIGALRM SIGCHLD".split():
            delattr(signal, name)
        for name in "killpg pread pwrite lockf getpgrp memfd_create sched_getaffinity".split():
            vars(os).pop(name, None)
        sys.modules.update(fcntl=None, resource=None, termios=None)
        from trbbench.cli import main
        from trbbench.runner import execute
        print("report gave", main(["report", "out"], standalone_mode=False))
        execute.os = types.SimpleNamespace(name="nt")
        main(["run", "--suite", "bowls.toml", "--solvers", "lbfgsb"])
    """
    output = lab.spawn(lab.write("windows.py", script)).communicate(timeout=120)[0]
    assert "report gave 0" in output and "run it under WSL" in output, output


def test_doctor_proves_what_works_and_catches_what_does_not(lab, monkeypatch):
    lab.write("site/idle_solver.py", "def solve(problem): problem.fun(problem.x0)")
    lab.write("site/idle-1.dist-info/METADATA", "Name: idle\nVersion: 1\n")
    lab.write(
        "site/idle-1.dist-info/entry_points.txt", "[trbbench.solvers]\nidle=idle_solver:solve"
    )
    monkeypatch.setenv("PYTHONPATH", str(lab.folder / "site"), prepend=":")
    status, output = lab.cli("doctor")
    states = dict(line.split()[:2] for line in output.splitlines() if len(line.split()) > 2)
    assert (status, states["idle"], states["trb"]) == (1, "broken", "ok")
    assert {states[name] for name in [*BUILTIN, "pycutest", "s2mpj", "bbob"]} <= {
        "ok",
        "missing",
    }, output


def test_on_a_terminal_the_solvers_own_notice_of_compilation_suffices(lab, monkeypatch, capsys):
    from trbbench import solver

    compiled = []
    monkeypatch.setattr(solver, "is_compiled", lambda: False)
    monkeypatch.setattr(solver, "compile_kernels", lambda: compiled.append(True))
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    lab.run("trb", quiet=False)
    assert compiled and "Compiling" not in capsys.readouterr().out


def test_run_takes_a_budget_in_n_options_and_the_reports_choices(lab, undrawn):
    lab.catalogue(sizes=[1, 2, 3])
    solvers = "nelder-mead[rho_beg=0.5,adaptive=true],mine.py:walk+restarts"
    more = "--maxfev", "10n", "--min-n", 2, "--tau", "0.2", "--baseline", "mine.py:walk+restarts"
    status, output = invoke(*lab.arguments(solvers), *more)
    assert status == 0, output
    runs = pd.read_csv(lab.out / "runs.csv")
    assert runs[["n", "nfev"]].values.tolist() == [[2, 20], [2, 20], [3, 30], [3, 30]]
    assert runs.options[0] == '{"adaptive": true, "rho_beg": 0.5}'
    assert "2e-1" in (lab.out / "report.html").read_text(encoding="utf-8")
