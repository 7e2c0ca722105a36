"""The files behind a reference to code, found without running that code."""

import ast
import functools
import hashlib
import importlib.util
import inspect
import os
import sys
from collections.abc import Callable, Collection, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from trbbench.inputs.code import Folder, is_file, reference_scope, resolve_reference
from trbbench.inputs.names import InputError

Import = tuple[int, list[str]]  # the number of leading dots, and the parts of the name


class Sources(NamedTuple):
    texts: dict[Path, bytes]  # the file, then what it imports from its own folder or package
    libraries: set[str]  # the top-level names of all else that they import


def source_fingerprint(reference: str, base_dir: Folder = None) -> str:
    """A hash of a reference's `sources`. It does not depend on where the files are."""
    source, _, name = resolve_reference(reference, base_dir).rpartition(":")
    texts = sources(reference, base_dir).texts
    if not texts:  # built into the interpreter
        return hashlib.sha256(f"{source}:{name} {sys.version}".encode()).hexdigest()
    digests = (hashlib.sha256(text).digest() for text in texts.values())
    return hashlib.sha256(name.encode() + b"".join(digests)).hexdigest()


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


def sources(reference: str, base_dir: Folder = None, unused: Collection[Path] = ()) -> Sources:
    """The `unused` files are left out, and with them all that only they import."""
    source = resolve_reference(reference, base_dir).rpartition(":")[0]
    if is_file(source):
        first, root, package = Path(source), Path(source).parent, None
    else:
        first = _module_file(reference, source, base_dir)
        if not first.is_file():
            return Sources({}, set())
        root = first.parents[source.count(".") + (first.stem == "__init__")]
        shared = root.name.endswith("-packages") or root.is_relative_to(sys.base_prefix)
        package = source.partition(".")[0] if shared else None
    texts, files, roots = {}, [first], [root]
    names: set[str] = set()
    local: set[str] = set()
    seen = set()  # most imports recur, and lead to the same files while the roots are the same
    for path in files:
        try:
            texts[path] = path.read_bytes()
        except OSError as error:
            raise InputError(f"{path} cannot be read: {error.strerror}") from None
        imports, hints = _parse(texts[path])
        roots += [] if package else [f for f in _hinted(path.parent, hints) if f not in roots]
        for level, dotted in imports:
            key = (level and path.parent, level, *dotted, len(roots))
            if key in seen:
                continue
            seen.add(key)
            found = [*_files(path, level, dotted, roots, package)]
            files += [file for file in found if file not in files and file not in unused]
            if not level:
                (local if found else names).add(dotted[0])
    return Sources(texts, names - local)


def _module_file(reference: str, module: str, base_dir: Folder) -> Path:
    try:
        with reference_scope(reference, base_dir):
            spec = importlib.util.find_spec(module)
    except Exception as error:
        raise InputError(f"cannot import {module}: {type(error).__name__}: {error}") from error
    if spec is None:
        raise InputError(f"cannot import {module}: there is no such module")
    return Path(spec.origin or "")


def _files(
    path: Path, level: int, dotted: list[str], roots: list[Path], package: str | None
) -> Iterator[Path]:
    """The files that an import in `path` may run."""
    if level > len(path.parents) or (not level and package not in (None, dotted[0])):
        return
    for root in [path.parents[level - 1]] if level else roots:
        stem = root.joinpath(*dotted)
        # Our own __init__ files decide no value, and hold the version number.
        above = [] if dotted[:1] == ["trbbench"] else stem.parents[: max(len(dotted) - 1, 0)]
        inits = (folder / "__init__.py" for folder in (stem, *above))
        yield from filter(os.path.isfile, (Path(f"{stem}.py"), *inits))


def _hinted(folder: Path, hints: list[str]) -> list[Path]:
    """The folders that a file which changes sys.path may mean, by the texts in it."""
    guesses = (os.path.join(base, hint) for hint in hints for base in (folder, folder.parent))
    return [Path(guess).resolve() for guess in guesses if os.path.isdir(guess)]


@functools.lru_cache(maxsize=256)
def _parse(text: bytes) -> tuple[list[Import], list[str]]:
    """All that may be an imported module, and the texts that may be a folder on sys.path."""
    try:
        tree = ast.parse(text)
    except (SyntaxError, ValueError):  # reported when the file is imported
        return [], []
    names, words = [], [""]
    dynamic = any(word in text for word in (b"import_module", b"__import__", b"sys.path"))
    for node in ast.walk(tree) if dynamic else _statements(tree):
        match node:
            case ast.Import():
                names += [(0, alias.name.split(".")) for alias in node.names]
            case ast.ImportFrom():
                parent = node.module.split(".") if node.module else []
                names.append((node.level, parent))
                names += [(node.level, [*parent, alias.name]) for alias in node.names]
            case ast.Call(func=function, args=[ast.Constant(value=str(name)), *_]) if name:
                if ast.unparse(function).endswith(("import_module", "__import__")):
                    names.append((0, name.split(".")))
            case ast.Constant(value=str(word)):
                words.append(word)
    return names, words if b"sys.path" in text else []


def _statements(tree: ast.AST) -> list[ast.AST]:
    """`ast.walk` without the expressions, which take most of its time. Hashes need its order."""
    nodes = [tree]
    for node in nodes:
        nodes += [child for child in ast.iter_child_nodes(node) if not isinstance(child, ast.expr)]
    return nodes
