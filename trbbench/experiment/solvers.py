"""A solver under test: what identifies its code, and how a worker loads it."""

import hashlib
import json
import pickle
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field, replace
from functools import cached_property
from importlib import import_module
from pathlib import Path
from typing import Any

from trbbench.adapters.builtin import BUILTIN, Adapter, installed_version
from trbbench.experiment.versions import library_versions, modules_used, numerical_versions
from trbbench.inputs import function_source, load_callable, source_fingerprint
from trbbench.inputs.code import reference_scope
from trbbench.inputs.sources import sources
from trbbench.registry import Problem

PACKAGE = Path(__file__).parent.parent
HELPERS = ("shared", "dfols_family", "restarts")  # what adapters import that decides their runs


def _solver_files(method: str) -> list[Path]:
    """All that `trbbench.solver` imports, but for what only its other methods use."""
    solver = (PACKAGE / "solver").resolve()
    ways = (solver / "interface" / "methods").glob("to_*.py")
    others = [way for way in ways if method and way.stem != f"to_{method}"]
    return sorted(sources("__init__.py:minimize", solver, unused=others).texts)


@dataclass(frozen=True)
class Solver:
    """One of three: a built-in `name`, a `reference` to code, or a `pickled` function."""

    label: str
    options: Mapping[str, Any] = field(default_factory=dict)
    name: str = ""
    reference: str = ""
    pickled: bytes = b""
    folder: str = ""  # where a reference's module is sought
    package: str = ""  # the distribution that it comes from
    level: str = ""  # its level in a sweep
    restarts: bool = False  # it starts again until its budget is spent
    takes_constraints: bool = False  # what a user's solver says of itself

    @property
    def adapter(self) -> Adapter | None:
        return BUILTIN.get(self.name)

    @property
    def is_ours(self) -> bool:
        return bool(self.name) and not self.package

    @cached_property
    def versions(self) -> dict[str, str]:
        modules: set[str] = set()
        if self.reference:
            modules = sources(self.reference, self.folder).libraries
        elif self.pickled:
            modules = modules_used(pickle.loads(self.pickled))
        return numerical_versions(self.package) | library_versions(modules)

    def scope(self) -> AbstractContextManager[None]:
        """What to enter while it runs, so that it imports the modules of its own folder."""
        return reference_scope(self.reference, self.folder) if self.reference else nullcontext()

    @cached_property
    def identity(self) -> str:
        """A hash of the solver's code and libraries. It travels with the pickle of this object."""
        parts = [self.name, Path(self.reference).name, self._code(), self.versions]
        return hashlib.sha256(json.dumps(parts).encode()).hexdigest()

    @property
    def release(self) -> str:
        """A short hash of its own code and package, which is the same on any machine."""
        version = installed_version(self.package) if self.package else ""
        return hashlib.sha256(f"{self.name} {self._code()} {version}".encode()).hexdigest()[:16]

    def _code(self) -> str:
        restarts = (PACKAGE / "adapters" / "restarts.py").read_bytes() if self.restarts else b""
        return self._own_code() + (hashlib.sha256(restarts).hexdigest() if restarts else "")

    def _own_code(self) -> str:
        if self.reference:
            return source_fingerprint(self.reference, self.folder)
        if self.adapter is None:
            return hashlib.sha256(self.pickled).hexdigest() + (
                function_source(pickle.loads(self.pickled)) or ""
            )
        files = [PACKAGE / "adapters" / f"{self.adapter.function.partition(':')[0]}.py"]
        if self.is_ours:
            files += _solver_files(self.adapter.method)
        else:
            text = files[0].read_text(encoding="utf-8")
            files += [
                PACKAGE / "adapters" / f"{name}.py" for name in HELPERS if f".{name} " in text
            ]
        return hashlib.sha256(b"\0".join(file.read_bytes() for file in files)).hexdigest()

    def missing(self) -> str:
        """Why the solver is not here and how to get it, or nothing if it is here."""
        if self.adapter and self.package and installed_version(self.package) is None:
            return (
                f"{self.name} needs {self.package}, which is not installed: {self.adapter.remedy}"
            )
        return ""

    def objection(self, problem: Problem) -> str:
        """Why the solver cannot run this problem, or nothing if it can."""
        if self.adapter and (reason := self.adapter.objection(problem)):
            return f"{self.name} {reason}"
        if not self.adapter and problem.constraints and not self.takes_constraints:
            return (
                "it does not say that it takes constraints; if it reads problem.constraints, "
                "set takes_constraints = True on its function"
            )
        return self.missing()

    def load(self) -> Callable[..., Any]:
        """Import the solver, unless its runs would be stored under another version's key."""
        here = replace(self)
        if here.versions != self.versions:
            raise RuntimeError(f"this worker has {here.versions}, but the plan has {self.versions}")
        if here.identity != self.identity:
            raise RuntimeError(
                f"the code of {self.label} is not the code that was planned: "
                "it was edited meanwhile, or this worker has another copy"
            )
        if self.reference:
            return load_callable(self.reference, self.folder)
        if self.adapter is None:
            return pickle.loads(self.pickled)
        module, _, function = self.adapter.function.partition(":")
        try:
            solve = getattr(import_module(f"trbbench.adapters.{module}"), function)
        except ImportError as error:
            if self.is_ours:
                raise
            remedy = self.adapter.remedy
            raise ImportError(f"{self.package} is installed but does not load: {remedy}") from error
        if self.is_ours:
            import_module("trbbench.solver").compile_kernels()  # before any clock starts
        return solve
