"""The two distributions, and the scripts by which the Makefile sets up a Python."""

import os
import shutil
import subprocess
import sys
import tarfile
import tomllib
import zipfile
from pathlib import Path

import pytest
from packaging.requirements import Requirement

import trbbench

ROOT = Path(__file__).parents[1]
ALONE = ROOT / "packaging/trb-powell"


def project(folder):
    return tomllib.loads((folder / "pyproject.toml").read_text())["project"]


def build(kind, source, out):
    command = [sys.executable, "-m", "hatchling", "build", "-t", kind, "-d", out]
    subprocess.run(command, cwd=source, check=True, capture_output=True)
    return next(out.iterdir())


BESIDE = """
import os, signal, sys
sys.path.insert(0, sys.argv[1])
import numba, scipy.optimize
sys.modules.update(fcntl=None, resource=None)  # as on Windows
del os.fork, os.sched_getaffinity, signal.SIGKILL, signal.SIGUSR1
import trb_powell
assert not {"trbbench", "pandas", "matplotlib"} & set(sys.modules)
trb_powell.minimize(sum, [1.0, 2.0], variant="paper", maxfev=2, checkpoint="run.ckpt")
import trbbench.solver
assert trb_powell.__all__ == trbbench.solver.__all__
assert trbbench.Optimizer.load("run.ckpt").result().fun_history[0] == 3.0
"""


def test_the_solver_alone_is_the_same_files_and_lives_beside_the_harness(tmp_path):
    pytest.importorskip("hatchling")
    with tarfile.open(build("sdist", ALONE, tmp_path / "sdist")) as sdist:
        sdist.extractall(tmp_path / "unpacked", filter="data")
    solver = ROOT / "trbbench/solver"
    expected = {p.relative_to(solver).as_posix(): p.read_bytes() for p in solver.rglob("*.py")}
    for source in (ALONE, *(tmp_path / "unpacked").iterdir()):
        with zipfile.ZipFile(path := build("wheel", source, tmp_path / source.name)) as wheel:
            files = {name: wheel.read(name) for name in wheel.namelist() if name.endswith(".py")}
            info = f"trb_powell-{trbbench.__version__}.dist-info"
            assert [name for name in wheel.namelist() if "LICENSE" in name] == [
                f"{info}/licenses/LICENSE"
            ]
            assert wheel.read(f"{info}/licenses/LICENSE") == (ROOT / "LICENSE").read_bytes()
            assert b"\nLicense-File: LICENSE\n" in wheel.read(f"{info}/METADATA")
        assert files == {f"trb_powell/{name}": text for name, text in expected.items()}
    shutil.unpack_archive(path, tmp_path / "site", "zip")
    code = BESIDE if sys.platform == "linux" else BESIDE.replace(" os.sched_getaffinity,", "")
    subprocess.run([sys.executable, "-c", code, "site"], cwd=tmp_path, check=True)


def test_the_solver_alone_needs_three_packages_and_caps_none():
    needs = [Requirement(text) for text in project(ALONE)["dependencies"]]
    assert {need.name for need in needs} == {"numba", "numpy", "scipy"}
    assert {spec.operator for need in needs for spec in need.specifier} == {">="}
    assert project(ALONE)["version"] == trbbench.__version__


@pytest.mark.parametrize(
    ("python", "system", "machine", "with_wheels"),
    [
        ("3.11", "linux", "x86_64", {"pdfo", "nlopt", "coco-experiment"}),
        ("3.12", "darwin", "arm64", {"pdfo", "coco-experiment"}),
        ("3.12", "darwin", "x86_64", {"pdfo", "nlopt"}),
        ("3.12", "linux", "aarch64", {"nlopt"}),
        ("3.13", "linux", "x86_64", {"nlopt"}),
    ],
)
def test_only_what_has_wheels_is_required(python, system, machine, with_wheels):
    ours = project(ROOT)
    extras = ours["optional-dependencies"]
    here = {"python_version": python, "sys_platform": system, "platform_machine": machine}
    needs = map(Requirement, ours["dependencies"] + extras["dev"] + extras["peers"])
    needs = [need for need in needs if need.marker is None or need.marker.evaluate(here)]
    assert {need.name for need in needs} & {"pdfo", "nlopt", "coco-experiment"} == with_wheels
    allows_numpy_2 = all("2.2" in need.specifier for need in needs if need.name == "numpy")
    assert allows_numpy_2 == ("pdfo" not in with_wheels)


@pytest.mark.parametrize(
    ("programs", "chosen"),
    [
        (["python3.13", "python3.12", "gfortran"], "python3.12"),
        (["python3.13", "gfortran"], "python3.13"),
        (["python3.13"], None),
    ],
)
def test_the_choice_of_python(tmp_path, programs, chosen):
    for name in programs:  # each answers the script's question as that version would
        pose = f"import sys; sys.version_info = (3, {name[-2:]}, 0); exec(sys.argv[1])"
        (tmp_path / name).write_text(
            f'#!/bin/sh\n[ "$1" = --version ] && echo {name} && exit\n'
            f'exec "{sys.executable}" -c "{pose}" "$2"\n'
        )
        (tmp_path / name).chmod(0o755)
    os.symlink(shutil.which("cat"), tmp_path / "cat")
    command = ["/bin/sh", ROOT / "scripts/find-python.sh"]
    env = {"PATH": str(tmp_path), "HOME": str(tmp_path)}
    done = subprocess.run(command, env=env, capture_output=True, text=True)
    assert (done.stdout.strip() or None, done.returncode) == (chosen, 0 if chosen else 1)
    assert (f"Using {chosen}" if chosen else "install gfortran") in done.stderr
