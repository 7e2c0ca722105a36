"""The Fortran CUTEst, through pycutest."""

import contextlib
import functools
import hashlib
import importlib
import io
import os
import re
import shutil
from collections.abc import Iterator
from pathlib import Path
from types import ModuleType

from trbbench.inputs import InputError, choose
from trbbench.registry.providers.base import Instance, Provider, constrained

# A classification such as "SUR2-AN-2-0": objective, constraints, ..., n or V, m or V.
_CLASSIFICATION = re.compile(rb"(?im)^\*\s*classification\s+(?:C-C?)?(\w)(\w)\w\d-\w\w-(\w+)")
_PARAMETER = re.compile(r"(?m)^[* ][IR]E +(\S+) .*\$-PARAMETER")
_CONSTRAINTS = {"any": "UXB", "unconstrained": "UX", "bounded": "B"}


class Cutest(Provider):
    name = "pycutest"
    install = (
        "run pip install 'trbbench[cutest]', install SIFDecode, CUTEst and the SIF files, and set "
        "SIFDECODE, CUTEST and MASTSIF to their folders"
    )

    def names(self) -> list[str]:
        return list(_files(self._folder()))

    def candidates(self, kind: str, sizes: range) -> list[str]:
        """Problems of variable size are left out: they need parameters, so list them by name."""
        return [
            name
            for name, path in _files(self._folder()).items()
            if (found := _classification(path))
            and found[0] not in "NC"  # no objective, or a constant one
            and found[1] in _CONSTRAINTS[kind]
            and found[2].isdigit()
            and int(found[2]) in sizes
        ]

    def source(self, name: str) -> str:
        return hashlib.sha256(_files(self._folder())[name].read_bytes()).hexdigest()

    def open(self, name: str, params: dict[str, float]) -> Instance:
        pycutest = self._module()
        path = _files(self._folder())[name]
        if (found := _classification(path)) and found[1] not in _CONSTRAINTS["any"]:
            raise constrained(name)
        params = _in_file_order(name, path, params)
        # pycutest's own entry would survive an edit of the SIF file, and rounds the parameters
        # in its name. Ours is named by a hash, and takes the parameters as decoder options.
        key = hashlib.sha256(f"{self.source(name)} {params}".encode()).hexdigest()[:12]
        entry = "trb" + re.sub(r"\W", "", name) + key
        listed = ",".join(f"{key}={value}" for key, value in params.items())
        options = ["-force", "-param", listed] if params else None
        printed = io.StringIO()
        try:
            with _building(entry), contextlib.redirect_stdout(printed):
                problem = pycutest.import_problem(
                    name, destination=entry, sifOptions=options, drop_fixed_variables=False
                )
        except (RuntimeError, OSError, ImportError) as error:
            detail = " ".join(printed.getvalue().split())[-400:]
            raise InputError(f"cannot build {name} with {params}: {error}. {detail}") from error
        if problem.m > 0:
            raise constrained(name)
        return Instance(name, problem.obj, problem.x0, problem.bl, problem.bu)

    def _module(self) -> ModuleType:
        default = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "trbbench"
        cache = os.path.abspath(os.environ.get("PYCUTEST_CACHE") or default / "pycutest")
        try:
            os.makedirs(cache, exist_ok=True)
            os.environ["PYCUTEST_CACHE"] = cache  # or pycutest fills the working folder
            return importlib.import_module("pycutest")
        except (ImportError, RuntimeError, OSError) as error:
            raise self.missing(error) from error

    def _folder(self) -> Path:
        return Path(self._module().get_mastsif_path())


@functools.cache
def _files(folder: Path) -> dict[str, Path]:
    return {path.stem: path for path in sorted(folder.glob("*.SIF"))}


def _classification(path: Path) -> list[str]:
    with path.open("rb") as file:
        match = _CLASSIFICATION.search(file.read(2**15))
    return [part.decode().upper() for part in match.groups()] if match else []


def _in_file_order(name: str, path: Path, params: dict[str, float]) -> dict[str, float]:
    """Check the parameters' names, and order them so that the decoder can apply them all."""
    if not params:
        return {}
    known = list(dict.fromkeys(_PARAMETER.findall(path.read_text(encoding="latin-1"))))
    given = {choose(key, known, f"parameter of {name}"): value for key, value in params.items()}
    return {key: given[key] for key in reversed(known) if key in given}


@contextlib.contextmanager
def _building(entry: str) -> Iterator[None]:
    """Hold a lock on the cache, and clear the entry if an interrupted build left it unfinished."""
    import fcntl  # pycutest runs on Linux and macOS only

    cache = Path(os.environ["PYCUTEST_CACHE"])
    folder = cache / "pycutest_cache_holder" / entry
    last_written = folder / "__init__.py"
    if last_written.is_file() and last_written.stat().st_size:
        yield
        return
    with (cache / "trbbench.lock").open("w") as lock, contextlib.chdir(os.getcwd()):
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (last_written.is_file() and last_written.stat().st_size):
            shutil.rmtree(folder, ignore_errors=True)
        importlib.invalidate_caches()
        yield
