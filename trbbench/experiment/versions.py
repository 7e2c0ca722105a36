"""Versions: those that can change a result, and those kept for the record."""

import platform
import sys

import trbbench
from trbbench.adapters.builtin import installed_version

NUMERICAL_LIBRARIES = ("numpy", "scipy", "numba", "llvmlite")


def numerical_versions(package: str = "") -> dict[str, str]:
    """Of Python, the numerical libraries and the solver's own distribution, if it has one."""
    names = filter(None, (*NUMERICAL_LIBRARIES, package))
    python = f"{sys.version_info.major}.{sys.version_info.minor}"
    return {"python": python} | {name: installed_version(name) or "missing" for name in names}


def machine_versions() -> dict[str, str]:
    return {
        "trbbench": trbbench.__version__,
        "python": platform.python_version(),
        "platform": f"{platform.system()} {platform.machine()}",
    }
