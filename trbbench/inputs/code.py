"""References to users' code: "path/to/file.py:name" or "module:name"."""

import hashlib
import importlib
import os
import sys
from collections.abc import Callable
from pathlib import Path
from types import ModuleType
from typing import Any

from trbbench.inputs.names import InputError, choose, shown
from trbbench.inputs.scopes import Scope, scope_of

Folder = str | os.PathLike[str] | None


def resolve_reference(reference: str, base_dir: Folder = None) -> str:
    """The same reference without stray spaces, and with an absolute path if it names a file."""
    source, _, name = (part.strip() for part in reference.rpartition(":"))
    if is_file(source) and _is_dotted(name):
        path = Path(base_dir or ".") / os.path.expanduser(source.replace("\\", "/"))
        if not os.path.isfile(path):
            raise InputError(f"{shown(reference)}: there is no file {path.absolute()}")
        return f"{path.resolve()}:{name}"
    if _is_dotted(source) and _is_dotted(name):
        return f"{source}:{name}"
    raise InputError(f"{shown(reference)} is neither 'path/to/file.py:name' nor 'module:name'")


def load_callable(reference: str, base_dir: Folder = None) -> Callable[..., Any]:
    """Import what a reference names. Files and local modules are sought in `base_dir`."""
    source, _, name = resolve_reference(reference, base_dir).rpartition(":")
    scope = reference_scope(reference, base_dir)
    scope.loading = True
    try:
        with scope:
            found: Any = _run_file(source) if is_file(source) else importlib.import_module(source)
    except (Exception, SystemExit) as error:
        raise InputError(f"cannot import {source}: {type(error).__name__}: {error}") from error
    finally:
        scope.loading = False
    for part in name.split("."):
        if not hasattr(found, part):
            public = [key for key in dir(found) if callable(getattr(found, key, None))]
            part = choose(part, [key for key in public if key[0] != "_"], f"name in {source}")
        found = getattr(found, part)
    if not callable(found):
        raise InputError(f"{name!r} in {source} is not a function")
    return found


def reference_scope(reference: str, base_dir: Folder = None) -> Scope:
    """What to enter while calling a reference's code, so that it imports its own modules."""
    source = resolve_reference(reference, base_dir).rpartition(":")[0]
    return scope_of(Path(source).parent if is_file(source) else base_dir or ".")


def is_file(source: str) -> bool:
    return source.lower().endswith(".py")


def _is_dotted(name: str) -> bool:
    return all(part.isidentifier() for part in name.split("."))


def _run_file(path: str) -> ModuleType:
    """Run a file once for each text it has had. Bytecode on disk could miss a quick edit."""
    text = Path(path).read_bytes()
    name = "_trbbench_user_" + hashlib.sha256(os.fsencode(path) + text).hexdigest()[:16]
    if name not in sys.modules:
        module = sys.modules[name] = ModuleType(name)
        module.__file__ = path
        try:
            exec(compile(text, path, "exec"), vars(module))
        except BaseException:
            del sys.modules[name]
            raise
    return sys.modules[name]
