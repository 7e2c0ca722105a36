import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np

ROOT = Path(__file__).parents[2]


def python(code, cwd, **env):
    command = [sys.executable, "-c", code]
    done = subprocess.run(command, cwd=cwd, env=os.environ | env, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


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


ONE_KERNEL = """
import io, sys
from small import compiler, double

class Terminal(io.StringIO):
    def isatty(self):
        return True

sys.stderr, before = Terminal(), compiler.all_cached()
print(before, double.double(2.0), double.double(3), compiler.all_cached(), end=" ")
print(sys.stderr.getvalue().count("Compiling"))
"""


def test_what_is_cached_and_announced(tmp_path):
    """The compiler, with one small kernel in place of the solver's."""
    (tmp_path / "small").mkdir()
    shutil.copy(ROOT / "trbbench/solver/kernels/compiler.py", tmp_path / "small")
    source = tmp_path / "small/double.py"
    source.write_text("from .compiler import kernel\n@kernel\ndef double(x):\n    return 2 * x\n")
    compiles, loads = "False 4.0 6 True 1\n", "True 4.0 6 True 0\n"
    assert python(ONE_KERNEL, tmp_path) == compiles
    os.utime(tmp_path / "small/compiler.py")
    assert python(ONE_KERNEL, tmp_path) == loads
    assert python(ONE_KERNEL, tmp_path, NUMBA_CPU_NAME="generic") == compiles
    source.write_text(source.read_text() + "# edited\n")
    without_nrt = "from numba.core import cpu\ndel cpu.CPUTargetOptions.__mro__[1]._nrt\n"
    assert python(without_nrt + ONE_KERNEL, tmp_path) == compiles


def test_without_the_compiler_it_says_so_before_any_evaluation(tmp_path):
    code = """
from trbbench.solver import is_compiled, minimize
try:
    minimize(print, [0.0])
except RuntimeError as error:
    print(is_compiled(), error)
"""
    assert re.match("False .*NUMBA_DISABLE_JIT", python(code, tmp_path, NUMBA_DISABLE_JIT="1"))


def test_the_example_in_the_docs_tunes_its_program(tmp_path):
    blocks = re.findall(
        r"```python\n# (\S+\.py)\n(.*?)```", (ROOT / "docs/solver.md").read_text(), re.S
    )
    for name, code in blocks:
        (tmp_path / name).write_text(code)
    first, resumed = (python("import tune", tmp_path) for _ in range(2))
    assert first == resumed
    np.testing.assert_allclose([float(word) for word in first.split()[:2]], [350, 0.002], rtol=1e-2)
