"""Each folder of users' code sees its own modules.

Python keeps one module for a name, so `import core` in v1/ and in v2/ would give both the same
one. While a folder's scope is entered, the names that the folder offers mean its own files. Its
modules are in `sys.modules` only during that time.
"""

import os
import sys
import threading
from dataclasses import dataclass, field
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from types import ModuleType

from trbbench.inputs.local_modules import is_library, offered

Modules = dict[str, ModuleType]


@dataclass
class _Visit:
    scope: "Scope"
    path: list[str]  # sys.path, as last seen
    depth: int = 1
    hidden: Modules = field(default_factory=dict)  # other modules by the scope's names
    found: set[str] = field(default_factory=set)  # its own modules that were there already


class Scope:
    """A context manager. Threads may share it: the first enters, and the last leaves."""

    def __init__(self, folder: str) -> None:
        self.folder = folder
        self.loading = False
        self._added: list[str] = []  # what its code has put on sys.path
        self._names: frozenset[str] = frozenset()
        self._parked: dict[str, Modules] = {}

    def look(self) -> None:
        """Learn which names the folder offers now."""
        self._names = frozenset().union(*map(offered, [self.folder, *self._added]))

    def __enter__(self) -> None:
        with _lock:
            if _visits and _visits[-1].scope is self:
                _visits[-1].depth += 1
                return
            sys.path[:0] = [entry for entry in self._added if entry not in sys.path]
            visit = _Visit(self, list(sys.path))
            for name in [name for name in self._names if name in sys.modules]:
                if self._holds(sys.modules[name]):
                    visit.found.add(name)
                else:
                    visit.hidden |= _take(name)
            for name in self._parked.keys() - visit.found:
                sys.modules.update(self._parked.pop(name))
            _visits.append(visit)

    def __exit__(self, *error: object) -> None:
        with _lock:
            visit = next(visit for visit in reversed(_visits) if visit.scope is self)
            visit.depth -= 1
            if visit.depth:
                return
            self._adopt_entries(visit)
            _visits[:] = [other for other in _visits if other is not visit]
            for name in [name for name in self._names - visit.found if name in sys.modules]:
                self._parked[name] = _take(name)
            sys.modules.update(visit.hidden)
            if self._added:
                sys.path[:] = [entry for entry in sys.path if entry not in self._added]

    def find(self, name: str, visit: _Visit) -> ModuleSpec | None:
        self._adopt_entries(visit)
        if name not in self._names:
            return None
        return PathFinder.find_spec(name, [*self._added, self.folder])

    def _adopt_entries(self, visit: _Visit) -> None:
        """What the folder's code adds to sys.path is the folder's too."""
        if sys.path == visit.path:
            return
        for entry in sys.path:
            if entry in visit.path or entry in _scopes or not isinstance(entry, str):
                continue
            real = Path(entry).resolve()
            if not is_library(real) and (self.loading or real.is_relative_to(self.folder)):
                self._added.append(entry)
        visit.path, known = list(sys.path), self._names
        self.look()
        visit.found |= {name for name in self._names - known if name in sys.modules}

    def _holds(self, module: ModuleType) -> bool:
        places = [*getattr(module, "__path__", ())] or [getattr(module, "__file__", None) or ""]
        homes = map(os.path.realpath, [self.folder, *self._added])
        return os.path.realpath(os.path.dirname(places[0])) in homes


class _Finder:
    """Gives the entered scope's folder precedence over the others on sys.path."""

    @staticmethod
    def find_spec(name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        for visit in _visits[-1:] if path is None else ():
            return visit.scope.find(name, visit)
        return None


_lock = threading.RLock()
_scopes: dict[str, Scope] = {}
_visits: list[_Visit] = []


def scope_of(folder: str | os.PathLike[str]) -> Scope:
    entry = str(Path(folder).resolve())
    scope = _scopes.setdefault(entry, Scope(entry))
    if entry not in sys.path:
        sys.path.append(entry)  # at the end, so that a user's `random.py` shadows no library
    if _Finder not in sys.meta_path:
        sys.meta_path.insert(0, _Finder)
    scope.look()
    return scope


def _take(name: str) -> Modules:
    """Remove a module from sys.modules, with its submodules."""
    taken = {name: sys.modules.pop(name)}
    if hasattr(taken[name], "__path__"):
        inner = [key for key in list(sys.modules) if key.startswith(f"{name}.")]
        taken |= {key: sys.modules.pop(key) for key in inner}
    return taken
