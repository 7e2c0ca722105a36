import re
import subprocess
import sys
from pathlib import Path

import numpy as np

ROOT = Path(__file__).parents[2]


def python(code, cwd):
    return subprocess.run(
        [sys.executable, "-c", code], cwd=cwd, capture_output=True, text=True, check=True
    ).stdout


def test_the_solver_imports_nothing_else_and_loads_from_the_cache(tmp_path):
    from trbbench.solver import compile_kernels, is_compiled

    compile_kernels()
    assert is_compiled()
    code = """
import sys, trbbench.solver as solver
from trbbench.solver.kernels.compiler import _ENTRY_POINTS as kernels
solver.compile_kernels()
assert all(k.stats.cache_hits and not k.stats.cache_misses for k in kernels)
print(*{m.split(".")[1] for m in sys.modules if m.startswith("trbbench.")}, "pandas" in sys.modules)
"""
    assert python(code, tmp_path).split() == ["solver", "False"]


def test_the_example_in_the_docs_tunes_its_program(tmp_path):
    blocks = re.findall(
        r"```python\n# (\S+\.py)\n(.*?)```", (ROOT / "docs/solver.md").read_text(), re.S
    )
    for name, code in blocks:
        (tmp_path / name).write_text(code)
    first, resumed = (python("import tune", tmp_path) for _ in range(2))
    assert first == resumed
    np.testing.assert_allclose([float(word) for word in first.split()[:2]], [350, 0.002], rtol=1e-2)
