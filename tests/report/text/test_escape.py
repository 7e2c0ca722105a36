"""Users' names stay text in CSV, Markdown, LaTeX and plots."""

import csv
import re
import shutil
import subprocess
from types import SimpleNamespace

import pandas as pd
import pytest

from trbbench.report.folder import write_atomically
from trbbench.report.runs_csv import write_csv
from trbbench.report.tables.grid import Column
from trbbench.report.tables.table import Table
from trbbench.report.text import escape


def pdf_text(path):
    if not shutil.which("pdftotext"):
        pytest.skip("pdftotext is not installed")
    return subprocess.check_output(["pdftotext", path, "-"], text=True)


def compile_tables(report, folder, preamble):
    if not shutil.which("pdflatex"):
        pytest.skip("pdflatex is not installed")
    tables = sorted((report.html.parent / "tables").glob("*.tex"))
    body = "".join(f"{table.read_text()}\\clearpage\n" for table in tables)
    (folder / "all.tex").write_text(
        f"\\documentclass{{article}}{preamble}\\begin{{document}}\n{body}\\end{{document}}"
    )
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "all.tex"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout[-2000:]
    return done.stdout


def test_csv_marks_formulas_as_text_and_leaves_numbers(tmp_path):
    names = ["=1+1", " @x", "-a", "+b", 'a,b\r"c', "\ud800", None]
    frame = pd.DataFrame({"=name": pd.Series(names, dtype=object), "f": -1.5})
    write_csv(frame, tmp_path / "out.csv")
    with open(tmp_path / "out.csv", newline="", encoding="utf-8") as file:
        first, second = zip(*csv.reader(file), strict=True)
    assert first == ("'=name", "'=1+1", "' @x", "'-a", "'+b", 'a,b\n"c', "\ufffd", "")
    assert set(second) == {"f", "-1.5"}


@pytest.mark.parametrize(
    ("name", "written"),
    [
        ("a_b%", "a_b%"),
        ("<b>&", "&lt;b>&amp;"),
        ("_a_ *b* $x|", r"\_a\_ \*b\* \$x\|"),
        ("[a](b)\nc", r"[a\](b) c"),
    ],
)
def test_markdown(name, written):
    assert escape.markdown(name) == written


@pytest.mark.parametrize(
    ("text", "kept"),
    [
        ("--out=/a/b/c -x /d/e.py:f", "--out=…/c -x …/e.py:f"),
        (r'File "C:\My Files\x.py"', 'File "…/x.py"'),
        ("table2/bard-3, </b>, 1 / 2, tcp://a/b", "table2/bard-3, </b>, 1 / 2, tcp://a/b"),
    ],
)
def test_only_absolute_paths_are_cut(text, kept):
    assert escape.without_paths(text) == kept


def test_names_in_the_reports_csv(odd_report):
    solvers = pd.read_csv(odd_report.html.parent / "tables/summary.csv").solver
    assert solvers[:4].tolist() == ["<b>", "a_b%", "$x", "'=1+1"]


def test_names_in_a_plot(odd_report, odd_names):
    drawn = pdf_text(odd_report.html.parent / "figures/performance.pdf")
    assert [name for name in odd_names if name not in drawn] == []


def test_names_in_latex_without_any_package(odd_report, tmp_path):
    compile_tables(odd_report, tmp_path, "")
    drawn = pdf_text(tmp_path / "all.pdf")
    assert [name for name in ("<b>", "b%", "=1+1", "α", "continued") if name not in drawn] == []


def test_the_papers_tables_fit_a_page(paper_report, tmp_path):
    preamble = "\\usepackage{graphicx}\\usepackage[a4paper,margin=2cm]{geometry}"
    log = compile_tables(paper_report, tmp_path, preamble)
    assert "Overfull" not in log
    assert "too large" not in log
    assert "29611" in pdf_text(tmp_path / "all.pdf")


def test_a_table_in_parts_has_one_number_and_the_type_of_its_notes(tmp_path):
    data = pd.DataFrame({"name": "σ 中"} | {f"column{i}": range(60) for i in range(25)})
    columns = [Column.text("name"), *map(Column.numeric, data.columns[1:])]
    files = Table("big", "Big", data, columns, ["Note"]).files()
    files |= Table("small", "Small", data[:1], columns[:2]).files()
    for name, content in files.items():
        write_atomically(tmp_path / name, content)
    report = SimpleNamespace(html=tmp_path / "report.html")
    compile_tables(report, tmp_path, "\\usepackage{graphicx}")
    drawn = pdf_text(tmp_path / "all.pdf")
    assert re.findall(r"Table (\d): (\w+)", drawn) == [("1", "Big")] * 4 + [("2", "Small")]
    assert drawn.count("σ") == 2 * 60 + 1 and "U+4E2D" in drawn
    labels = re.findall(r"newlabel\{(.*?)\}\{\{(\d)", (tmp_path / "all.aux").read_text())
    assert labels == [("tab:big", "1"), ("tab:small", "2")]
    boxes = subprocess.check_output(["pdftotext", "-bbox", tmp_path / "all.pdf", "-"], text=True)
    heights = {
        word: float(high) - float(low)
        for low, high, word in re.findall(r'yMin="(.*?)".*yMax="(.*?)">(Note|column24)<', boxes)
    }
    assert heights["column24"] == pytest.approx(heights["Note"], rel=0.01)
