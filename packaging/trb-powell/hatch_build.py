"""Ships the files of `trbbench/solver` as the package `trb_powell`, unchanged."""

from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class SolverFiles(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        root = Path(self.root).resolve()
        if (root / "PKG-INFO").exists():  # an unpacked sdist, which has its own copy
            source = root / "trb_powell"
            marker = source / "py.typed"
        else:
            root = root.parent.parent
            source, marker = root / "trbbench/solver", root / "trbbench/py.typed"
        if not (source / "__init__.py").exists():
            raise FileNotFoundError(f"no solver in {source}: build in a whole clone, or an sdist")

        files = build_data["force_include"]
        for path in sorted(source.rglob("*.py")):
            files[str(path)] = f"trb_powell/{path.relative_to(source).as_posix()}"
        files[str(marker)] = "trb_powell/py.typed"
