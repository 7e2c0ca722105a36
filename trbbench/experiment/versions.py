"""Versions: those that can change a result, and those kept for the record."""

import dis
import functools
import importlib.metadata
import inspect
import platform
import sys
from collections.abc import Iterable
from typing import Any

import trbbench
from trbbench.adapters.builtin import installed_version

NUMERICAL_LIBRARIES = ("numpy", "scipy", "numba", "llvmlite")


def numerical_versions(package: str = "") -> dict[str, str]:
    """Of Python, the numerical libraries and the solver's own distribution, if it has one."""
    names = filter(None, (*NUMERICAL_LIBRARIES, package))
    python = f"{sys.version_info.major}.{sys.version_info.minor}"
    return {"python": python} | {name: installed_version(name) or "missing" for name in names}


def library_versions(modules: Iterable[str]) -> dict[str, str]:
    """Of the distributions that hold these top-level modules, beyond those of every run."""
    versions = {}
    for module in sorted({*modules} - {*sys.stdlib_module_names, *NUMERICAL_LIBRARIES, "trbbench"}):
        # Most have their module's name, and the search for the others is slow.
        for name in [module] if installed_version(module) else _distributions().get(module, []):
            versions[name] = installed_version(name) or "missing"
    return versions


_distributions = functools.cache(importlib.metadata.packages_distributions)


def modules_used(function: Any) -> set[str]:
    """The top-level modules that a function imports or names, itself or through its neighbours."""
    function = getattr(function, "func", function)  # through functools.partial
    function = function if inspect.isroutine(function) else type(function).__call__
    space, home = getattr(function, "__globals__", {}), getattr(function, "__module__", None)
    codes, modules = [function.__code__] if hasattr(function, "__code__") else [], set()
    for code in codes:
        codes += filter(inspect.iscode, code.co_consts)
        for step in dis.get_instructions(code):
            used = space.get(step.argval) if step.opname == "LOAD_GLOBAL" else None
            if step.opname == "IMPORT_NAME":
                modules.add(step.argval)
            elif inspect.ismodule(used):
                modules.add(used.__name__)
            elif callable(used) and getattr(used, "__module__", home) != home:
                modules.add(used.__module__)
            elif inspect.isfunction(used) and used.__code__ not in codes:
                codes.append(used.__code__)
    return {module.partition(".")[0] for module in modules if module}


def machine_versions() -> dict[str, str]:
    return {
        "trbbench": trbbench.__version__,
        "python": platform.python_version(),
        "platform": f"{platform.system()} {platform.machine()}",
    }
