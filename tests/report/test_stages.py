"""Imports run one way through the stages of a report, and numbers and words stay apart."""

import re
import subprocess
import sys
from graphlib import TopologicalSorter

import pytest
from import_names import ROOT, imported

PACKAGE = "trbbench.report"
# A module may import from its own stage and from earlier lines, but not from beside it.
STAGES = [
    ["text", "folder"],
    ["study", "runs_csv"],
    ["measures"],
    ["paper.measures", "findings"],
    ["paper.findings", "tables", "figures"],
    ["paper.tables", "paper.figures", "page", "result"],
    ["paper.sections", "comparison"],
    ["assemble"],
]
LINES = {stage: line for line, stages in enumerate(STAGES) for stage in stages}
FILES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for path in (ROOT / "trbbench/report").rglob("*.py")
}


def module_of(name):
    """A name from the report stands for the module that holds it."""
    holder = name.rpartition(".")[0]
    return holder if holder in FILES and name not in FILES else name


IMPORTS = {module: {*map(module_of, imported(path))} for module, path in FILES.items()}


def stage_of(module):
    return next((s for s in LINES if f"{module}.".startswith(f"{PACKAGE}.{s}.")), None)


def test_every_module_has_a_stage():
    assert {module for module in FILES if not stage_of(module)} == {PACKAGE, f"{PACKAGE}.paper"}


def test_a_stage_imports_only_from_earlier_ones():
    pairs = {(stage_of(a), stage_of(b)) for a in FILES for b in IMPORTS[a] if b in FILES}
    pairs = {(a, b) for a, b in pairs if a and a != b}
    assert ("findings", "measures") in pairs
    assert not [(a, b) for a, b in pairs if b is None or LINES[b] >= LINES[a]]
    assert {a for a, b in pairs if b.startswith("paper") and "paper" not in a} == {"assemble"}


def test_no_modules_import_each_other():
    TopologicalSorter(IMPORTS).prepare()  # raises on a cycle


@pytest.mark.parametrize(
    ("stage", "barred"),
    [("measures", r".*\.text\.wording"), ("findings", r"numpy.*|scipy.*")],
)
def test_measures_word_nothing_and_findings_do_no_statistics(stage, barred):
    modules = [module for module in FILES if stage_of(module) in (stage, f"paper.{stage}")]
    found = [(a, b) for a in modules for b in IMPORTS[a] if re.fullmatch(barred, b)]
    assert modules and not found


def test_reading_a_request_does_not_load_matplotlib():
    code = f"import sys, {PACKAGE}.study.request; sys.exit('matplotlib' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True, cwd=ROOT)
