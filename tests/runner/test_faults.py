"""Real processes that raise, abort, hang and are killed."""

import resource
import signal

import pandas as pd
import psutil
import pytest

from trbbench.runner.store import read_study

FAULTS = """
    def raises(problem):
        walk(problem)
        raise ZeroDivisionError("no \\udc80 luck")

    def exits(problem):
        walk(problem)
        sys.exit(0)

    def aborts(problem):
        walk(problem)
        os.abort()

    def vanishes(problem):
        walk(problem)
        os._exit(0)

    def hangs(problem):
        import ctypes
        walk(problem)
        ctypes.PyDLL(None).sleep(300)
"""


def test_a_fault_costs_one_run_and_keeps_its_history_and_its_stack(lab):
    lab.solvers(FAULTS)
    names = ["raises", "exits", "aborts", "vanishes", "hangs", "walk"]
    arguments = lab.arguments(",".join(f"mine.py:{name}" for name in names))
    status, output = lab.cli(*arguments, "--timeout", 3)
    assert status == 1, output
    assert "5 of 6 runs failed" in output and (lab.out / "report.html").is_file()
    runs = pd.read_csv(lab.out / "runs.csv")
    assert runs.status.tolist() == ["error", "error", "crashed", "crashed", "timeout", "converged"]
    assert runs[["nfev", "f", "f0"]].values.tolist() == [[3, 0.5, 2]] * 6
    for row in (0, 1, 2, 4):
        assert f"in {names[row]}" in runs.traceback[row]
    assert lab.gone(
        psutil.Process(int(pid)) for *_, pid in lab.started() if psutil.pid_exists(int(pid))
    )


@pytest.mark.parametrize(
    ("fault", "status"),
    [
        ("raise KeyError('boom')", "error"),
        ("os.abort()", "crashed"),
        ("time.sleep(300)", "timeout"),
    ],
)
def test_an_objective_may_fail_too(lab, fault, status):
    lab.catalogue(sizes=[3, 2])
    lab.write(
        "objectives.py", f"import os, time\ndef bowl(x):\n if len(x) == 3: {fault}\n return 1"
    )
    runs = lab.run("mine.py:walk", timeout=3)
    assert runs.status.tolist() == [status, "converged"]
    assert "in bowl" in runs.traceback[0]


def test_failed_runs_are_tried_again_and_finished_ones_are_not(lab):
    lab.catalogue(sizes=[2, 3])
    lab.solvers("""
        def flaky(problem):
            walk(problem)
            assert problem.n == 3 or (HERE / "mended").exists()
    """)
    assert lab.run("mine.py:flaky").status.tolist() == ["error", "converged"]
    lab.write("mended", "")
    assert lab.run("mine.py:flaky").status.tolist() == ["converged", "converged"]
    assert [line[1][-1] for line in lab.started()] == ["3", "2", "2"]


@pytest.mark.parametrize(("sent", "status"), [(signal.SIGINT, 130), (signal.SIGKILL, -9)])
def test_a_stopped_command_leaves_no_process_and_resumes(lab, sent, status):
    lab.catalogue(sizes=[1, 2, 3, 4])
    command = lab.start(
        *lab.arguments("mine.py:gated"),
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # as in a terminal
    )
    lab.wait_for(lambda: lab.started("hung"))
    descendants = psutil.Process(command.pid).children(recursive=True)
    assert len(descendants) == 2
    command.send_signal(sent)
    output = command.communicate(timeout=60)[0]
    assert command.returncode == status and "Traceback" not in output
    lab.wait_for(lambda: lab.gone(descendants))
    assert read_study(lab.out).pending == 2

    lab.write("open", "")
    assert set(lab.run("mine.py:gated").status) == {"converged"}
    assert [line[1][-1] for line in lab.started("gated")] == ["4", "3", "2", "1"]


def test_a_second_command_on_the_folder_is_turned_away(lab):
    lab.catalogue(sizes=[2, 3])
    first = lab.start(*lab.arguments("mine.py:gated"))
    lab.wait_for(lambda: lab.started("hung"))
    for arguments in (lab.arguments("mine.py:walk"), ("report", lab.out)):
        status, output = lab.cli(*arguments)
        assert status == 2 and "in use by another" in output
    assert first.poll() is None
    assert read_study(lab.out).runs.solver.tolist() == ["mine.py:gated"]


def test_a_full_disk_gives_a_message_and_loses_no_run(lab):
    lab.catalogue(sizes=range(1, 11), maxfev=4000)
    lab.solvers("def long(problem): walk(problem, 4000)")  # 32 kB a run

    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (200_000, 200_000))

    status, output = lab.cli(*lab.arguments("mine.py:long"), preexec_fn=small_disk)
    assert status == 2 and "disk full" in output and "Traceback" not in output
    stored = len(read_study(lab.out).runs)
    assert 0 < stored == len(lab.started()) - 1
    assert lab.run("mine.py:long").nfev.tolist() == [4000] * 10
    assert len(lab.started()) == 11


@pytest.mark.parametrize("edited", ["mine.py", "objectives.py"])
def test_code_that_is_edited_during_a_command_is_not_stored_as_the_old_code(lab, edited):
    lab.solvers(f"""
        def editor(problem):
            with open(HERE / {edited!r}, "a") as file:
                file.write("# edited")
            os._exit(1)
    """)
    runs = lab.run("mine.py:editor, mine.py:walk")
    assert runs.status.tolist() == ["crashed", "error"]
    assert "edited meanwhile" in runs.message[1]
