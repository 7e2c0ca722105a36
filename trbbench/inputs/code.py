"""References to users' code: "path/to/file.py:name" or "module:name"."""

import ast
import functools
import hashlib
import importlib
import importlib.util
import inspect
import os
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from types import ModuleType
from typing import Any

from trbbench.inputs.names import InputError, choose, shown

Folder = str | os.PathLike[str] | None


def resolve_reference(reference: str, base_dir: Folder = None) -> str:
    """The same reference without stray spaces, and with an absolute path if it names a file."""
    source, _, name = (part.strip() for part in reference.rpartition(":"))
    if _is_file(source) and _is_dotted(name):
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
    _make_importable(Path(source).parent if _is_file(source) else base_dir)
    try:
        found: Any = _run_file(source) if _is_file(source) else importlib.import_module(source)
    except (Exception, SystemExit) as error:
        raise InputError(f"cannot import {source}: {type(error).__name__}: {error}") from error
    for part in name.split("."):
        if not hasattr(found, part):
            public = [key for key in dir(found) if callable(getattr(found, key, None))]
            part = choose(part, [key for key in public if key[0] != "_"], f"name in {source}")
        found = getattr(found, part)
    if not callable(found):
        raise InputError(f"{name!r} in {source} is not a function")
    return found


def source_fingerprint(reference: str, base_dir: Folder = None) -> str:
    """A hash of the code behind a reference, which does not run that code.

    It covers the file and, transitively, what it imports from its own folder or package. It
    does not depend on where the files are, and it does not see data files or other libraries.
    """
    source, _, name = resolve_reference(reference, base_dir).rpartition(":")
    if _is_file(source):
        first, root, package = Path(source), Path(source).parent, None
    else:
        first = _module_file(source, base_dir)
        if not first.is_file():  # built into the interpreter
            return hashlib.sha256(f"{source}:{name} {sys.version}".encode()).hexdigest()
        root = first.parents[source.count(".") + (first.stem == "__init__")]
        shared = root.name.endswith("-packages") or root.is_relative_to(sys.base_prefix)
        package = source.partition(".")[0] if shared else None
    digest, files, seen = hashlib.sha256(name.encode()), [first], {first}
    for path in files:
        try:
            text = path.read_bytes()
        except OSError as error:
            raise InputError(f"{path} cannot be read: {error.strerror}") from None
        digest.update(hashlib.sha256(text).digest())
        for imported in _local_imports(path, text, root, package):
            if imported not in seen:
                seen.add(imported)
                files.append(imported)
    return digest.hexdigest()


def _is_file(source: str) -> bool:
    return source.lower().endswith(".py")


def _is_dotted(name: str) -> bool:
    return all(part.isidentifier() for part in name.split("."))


def _make_importable(folder: Folder) -> None:
    # At the end of the path, so that a user's `random.py` cannot shadow a library.
    entry = str(Path(folder or ".").resolve())
    if entry not in sys.path:
        sys.path.append(entry)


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


def function_source(function: Callable[..., Any]) -> str | None:
    """The fingerprint of a function's file, if it has one: a pickle holds only its name."""
    code = getattr(function, "func", function)  # through functools.partial
    code = code if inspect.isroutine(code) else type(code)
    try:
        path = code.__code__.co_filename if inspect.isfunction(code) else inspect.getfile(code)
    except (TypeError, OSError):
        return None
    is_source = path.endswith(".py") and os.path.isfile(path)
    return source_fingerprint(f"{path}:function") if is_source else None


def _module_file(module: str, base_dir: Folder) -> Path:
    _make_importable(base_dir)
    try:
        spec = importlib.util.find_spec(module)
    except Exception as error:
        raise InputError(f"cannot import {module}: {type(error).__name__}: {error}") from error
    if spec is None:
        raise InputError(f"cannot import {module}: there is no such module")
    return Path(spec.origin or "")


def _local_imports(path: Path, text: bytes, root: Path, package: str | None) -> Iterator[Path]:
    for level, dotted in _imported_names(text):
        if level > len(path.parents) or (not level and package not in (None, dotted[0])):
            continue
        stem = (path.parents[level - 1] if level else root).joinpath(*dotted)
        yield from filter(os.path.isfile, (Path(f"{stem}.py"), stem / "__init__.py"))


@functools.lru_cache(maxsize=256)
def _imported_names(text: bytes) -> list[tuple[int, list[str]]]:
    """(Number of leading dots, parts of the name) for all that may be an imported module."""
    try:
        tree = ast.parse(text)
    except (SyntaxError, ValueError):  # reported when the file is imported
        return []
    names = []
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            names += [(0, alias.name.split(".")) for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            parent = node.module.split(".") if node.module else []
            names.append((node.level, parent))
            names += [(node.level, [*parent, alias.name]) for alias in node.names]
    return names
