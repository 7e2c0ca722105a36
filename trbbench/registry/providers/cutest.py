"""The Fortran CUTEst, through pycutest."""

import contextlib
import functools
import hashlib
import importlib
import io
import os
import re
import shutil
import sys
import tempfile
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from trbbench.inputs import InputError
from trbbench.inputs.advice import pip
from trbbench.registry.constraints import Constraint, linear, nonlinear
from trbbench.registry.providers import sif
from trbbench.registry.providers.base import Instance, Provider

# The letters of SIF's classification. X: fixed variables only.
_CONSTRAINTS = {"any": "UXB", "unconstrained": "UX", "bounded": "B", "constrained": "NLQO"}


class Cutest(Provider):
    name = "pycutest"
    install = (
        f"run {pip('pycutest')}, install SIFDecode, CUTEst and the SIF files, and set "
        "SIFDECODE, CUTEST and MASTSIF to their folders"
    )

    def names(self) -> list[str]:
        return list(self._files())

    def candidates(self, kind: str, sizes: range) -> list[str]:
        """Problems of variable size are left out: they need parameters, so list them by name."""
        return [
            name
            for name, path in self._files().items()
            if (found := sif.classification(path))
            and found.objective not in "NC"  # none, or a constant
            and found.constraints in _CONSTRAINTS[kind]
            and found.n.isdigit()
            and int(found.n) in sizes
        ]

    def source(self, name: str) -> str:
        return hashlib.sha256(self._files()[name].read_bytes()).hexdigest()

    def open(self, name: str, params: dict[str, float]) -> Instance:
        pycutest, path = self._module(), self._files()[name]
        text = sif.with_parameters(path.read_text(encoding="latin-1"), params)
        # pycutest's own name for a cache entry ignores all that the compiled code depends on.
        depends = f"{text} {sys.version} {np.__version__} {pycutest.__version__}"
        entry = f"trb_{re.sub('[^A-Za-z0-9]', '', name)}_"
        entry += hashlib.sha256(depends.encode()).hexdigest()[:12]
        printed = io.StringIO()
        try:
            with contextlib.redirect_stdout(printed):
                _build(pycutest, entry, name, text)
            problem = pycutest.import_problem(entry, drop_fixed_variables=False)
        except (RuntimeError, OSError, ImportError) as error:
            detail = " ".join(printed.getvalue().split())[-400:]
            raise InputError(f"cannot build {name} with {params}: {detail} ({error})") from error
        box = problem.bl, problem.bu
        return Instance(name, problem.obj, problem.x0, *box, None, _constraints(problem))

    def _module(self) -> ModuleType:
        default = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "trbbench"
        cache = os.path.abspath(os.environ.get("PYCUTEST_CACHE") or default / "pycutest")
        try:
            os.makedirs(cache, exist_ok=True)
            os.environ["PYCUTEST_CACHE"] = cache  # or pycutest fills the working folder
            return importlib.import_module("pycutest")
        except (ImportError, RuntimeError, OSError) as error:
            raise self.missing(error) from error

    def _files(self) -> dict[str, Path]:
        return _sif_files(self._module().get_mastsif_path())


def _constraints(problem: Any) -> tuple[Constraint, ...]:
    """CUTEst tells which constraints are linear, and their rows are those of its Jacobian."""
    if not problem.m:
        return ()
    flat, constraints = np.array(problem.is_linear_cons, dtype=bool), []
    if flat.any():
        values, jacobian = problem.cons(problem.x0, gradient=True)
        constants = values[flat] - jacobian[flat] @ problem.x0
        lower, upper = (limits[flat] - constants for limits in (problem.cl, problem.cu))
        constraints.append(linear(jacobian[flat], lower, upper))
    if not flat.all():
        limits = problem.cl[~flat], problem.cu[~flat]
        constraints.append(nonlinear(lambda x: problem.cons(x)[~flat], *limits))
    return tuple(constraints)


@functools.cache
def _sif_files(folder: str) -> dict[str, Path]:
    return {path.stem: path for path in sorted(Path(folder).absolute().glob("*.SIF"))}


def _build(pycutest: ModuleType, entry: str, name: str, text: str) -> None:
    """Compile an entry unless it is complete.

    pycutest takes no lock, and trusts any folder that exists, even one that a kill left behind.
    """
    import fcntl  # like pycutest, not on Windows

    cache = Path(os.environ["PYCUTEST_CACHE"])
    complete = cache / "pycutest_cache_holder" / entry / "complete"
    if complete.exists():
        return
    with (cache / "trbbench.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if complete.exists():
            return
        shutil.rmtree(complete.parent, ignore_errors=True)
        with tempfile.TemporaryDirectory() as folder, contextlib.chdir(os.getcwd()):
            Path(folder, f"{name}.SIF").write_text(text, encoding="latin-1")
            # An absolute name takes the place of the folder MASTSIF.
            pycutest.import_problem(os.path.join(folder, name), destination=entry)
        complete.touch()
