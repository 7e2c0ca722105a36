"""Folders whose modules have the same names each run their own code."""

import sys
from types import ModuleType

from trbbench import load_suite

HERE = "import sys, importlib\nfrom pathlib import Path\nHERE = Path(__file__).parent\n"
WAYS = {
    "top": "import core\ndef step(): return core.STEP",
    "inside": "def step():\n    import core\n    return core.STEP",
    "package": "from pack.part import STEP\ndef step(): return STEP",
    "init": "def step():\n    import pack.empty\n    return pack.STEP",
    "no_init": "def step():\n    from bare import part\n    return part.STEP",
    "by_name": "def step(): return importlib.import_module('core').STEP",
    "by_path": "sys.path.append(str(HERE / 'lib'))\nimport deep\ndef step(): return deep.STEP",
}
USES = "\ndef solve(problem): problem.fun([step()])\ndef f(x): return 100 * step() + x[0]"


def version(lab, folder, step):
    for name in ("core", "pack/__init__", "pack/part", "bare/part", "lib/deep"):
        lab.write(f"{folder}/{name}.py", f"STEP = {step}")
    lab.write(f"{folder}/pack/empty.py", "")
    for way, text in WAYS.items():
        lab.write(f"{folder}/{way}.py", HERE + text + USES)
    rows = (f'[[problem]]\nname = "{w}"\nobjective = "{w}.py:f"\nx0 = [0]\n' for w in WAYS)
    lab.write(f"{folder}/{folder}.toml", "".join(rows))


def test_solvers_and_objectives_import_from_their_own_folders(lab, monkeypatch):
    for step in (1, 2, 3):
        version(lab, f"v{step}", step)
    lab.write("core.py", "STEP = 9")
    monkeypatch.syspath_prepend(lab.folder)
    solvers = [f"v{step}/{way}.py:solve" for way in WAYS for step in (1, 2)]
    runs = lab.run(solvers, suite="v2/v2.toml,v3/v3.toml", problems="v3/*,v2/top-1")
    expected = [100 * int(r.problem[1]) + int(r.solver[1]) for r in runs.itertuples()]
    assert runs.f.tolist() == expected and len(runs) == 14 * 8

    version(lab, "v1", 44)
    runs = lab.run(solvers[::2], suite="v3/v3.toml", problems="top")
    assert runs.f.tolist() == [344] * len(WAYS)
    assert lab.run("v2/top.py:solve", suite="v3/v3.toml", problems="top").f[0] == 302


def test_the_callers_own_module_of_that_name_is_left_alone(lab, monkeypatch):
    version(lab, "v1", 1)
    monkeypatch.setitem(sys.modules, "core", callers := ModuleType("core"))
    assert {problem.fun([0]) for problem in load_suite("v1/v1.toml")} == {100}
    assert sys.modules["core"] is callers


def test_a_file_does_not_shadow_the_library_that_it_wraps(lab):
    lab.write("own/psutil.py", "import psutil\ndef solve(p): p.fun([psutil.cpu_count() > 0, 1])")
    assert lab.run("own/psutil.py:solve").f[0] == 0


def test_files_with_the_same_text_are_different_solvers(lab):
    for step in (1, 3):
        lab.write(f"v{step}/step.txt", str(step))
        text = "def step(): return float((HERE / 'step.txt').read_text())"
        lab.write(f"v{step}/solver.py", HERE + text + USES)
    lab.catalogue(sizes=[1])
    assert lab.run("v1/solver.py:solve,v3/solver.py:solve").f.tolist() == [0, 4]
