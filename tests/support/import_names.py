"""What a source file imports, for the tests of the layout."""

import ast
from importlib.util import resolve_name
from pathlib import Path

ROOT = Path(__file__).parents[2]


def imported(path):
    """The full name of everything imported, also inside functions and for annotations alone."""
    home = ".".join(path.parent.relative_to(ROOT).parts)
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            source = resolve_name("." * node.level + (node.module or ""), home)
            yield from (f"{source}.{alias.name}" for alias in node.names)
