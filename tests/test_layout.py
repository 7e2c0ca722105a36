"""Data flows one way through the packages."""

import ast
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

ROOT = Path(__file__).parents[1]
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
        home = ".".join(path.parent.relative_to(ROOT).parts)
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                names = [alias.name for alias in node.names]
                if isinstance(node, ast.ImportFrom):
                    source = resolve_name("." * node.level + (node.module or ""), home)
                    names = [f"{source}.{name}" for name in names]
                graph[package_of(home)] |= {*map(package_of, names)} - {None, package_of(home)}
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
