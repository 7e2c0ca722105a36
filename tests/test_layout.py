"""Data flows one way through the packages."""

from graphlib import TopologicalSorter

import pytest
from import_names import ROOT, imported

SOLVER = ROOT / "trbbench/solver"
INTERFACE = SOLVER / "interface"
PACKAGES = {
    ".".join(path.parent.relative_to(ROOT).parts)
    for pattern in ("trbbench/*/__init__.py", "trbbench/solver/*/__init__.py")
    for path in ROOT.glob(pattern)
}


def package_of(module):
    return max((p for p in PACKAGES if f"{module}.".startswith(f"{p}.")), key=len, default=None)


def imports():
    graph = {package: set() for package in PACKAGES}
    for path in ROOT.glob("trbbench/*/**/*.py"):
        home = package_of(".".join(path.parent.relative_to(ROOT).parts))
        graph[home] |= {*map(package_of, imported(path))} - {None, home}
    return graph


def test_no_packages_import_each_other():
    order = list(TopologicalSorter(imports()).static_order())  # raises on a cycle
    assert order.index("trbbench.store") < order.index("trbbench.cli")


def test_the_solver_stands_alone_and_the_report_runs_nothing():
    graph = imports()
    for package in (p for p in PACKAGES if p.startswith("trbbench.solver")):
        assert all(other.startswith("trbbench.solver") for other in graph[package])
    assert not graph["trbbench.report"] & {
        "trbbench.runner",
        "trbbench.adapters",
        "trbbench.solver",
    }


@pytest.mark.parametrize(
    ("package", "folders"),
    [
        ("interface", "calls methods evaluating remembering problem"),
        ("plus", "starts constraints confirm approach model noise steps state"),
    ],
)
def test_each_folder_imports_only_those_below_it(package, folders):
    order, home = folders.split(), f"trbbench.solver.{package}."
    for path in (SOLVER / package).glob("*/**/*.py"):
        allowed = order[order.index(path.relative_to(SOLVER / package).parts[0]) :]
        inside = [name for name in imported(path) if name.startswith(home)]
        assert {name.split(".")[3] for name in inside} <= set(allowed), path


def test_one_file_of_the_solver_leads_to_plus():
    outside = {*SOLVER.rglob("*.py")} - {*(SOLVER / "plus").rglob("*.py")}
    ways = [path for path in outside if "trbbench.solver.plus" in map(package_of, imported(path))]
    assert ways == [INTERFACE / "methods/to_plus.py"]
