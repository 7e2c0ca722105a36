"""report.html in a real browser."""

import html
import json
import os
import re
import shutil
import subprocess

import pytest

FLAGS = [
    *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update"),
    *(["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []),
]
PROBE = """<script>
const all = (selector) => [...document.querySelectorAll(selector)];
const texts = (selector) => all(selector).map((node) => node.textContent);
addEventListener("load", () => {
  const seen = {
    errors,
    images: all("img").map((image) => image.naturalWidth > 0),
    links: all("[src], [href]").map((n) => n.getAttribute("src") ?? n.getAttribute("href")),
    deadLinks: all("a").filter((a) => !document.querySelector(a.hash)).length,
    overflows: document.documentElement.scrollWidth > innerWidth,
    order: all("header, section").map((node) => node.id),
    first: all("header h1, header table, header ul, header img")
      .filter((node) => node.getBoundingClientRect().bottom <= 900).map((node) => node.tagName),
    prose: texts("p, li, dd, figcaption").filter((text) => text.length > 120),
    plots: all(".grid figure").length,
  };
  %s
  document.body.innerHTML = "<pre id=seen></pre>";
  document.getElementById("seen").textContent = JSON.stringify(seen);
});
</script>"""
WATCH = "<script>const errors = []; onerror = (message) => errors.push(message);</script>"


def visit(report, folder, script="", width=1440):
    """Open a copy of the page, alone in its folder, and return what `script` put in `seen`."""
    browser = next(filter(None, map(shutil.which, ["chromium", "chromium-browser"])), None)
    if not browser:
        pytest.skip("Chromium is not installed")
    page = folder / "page.html"
    source = report.html.read_text(encoding="utf-8").replace("<body>", f"<body>{WATCH}")
    page.write_text(source.replace("</body>", PROBE % script + "</body>"), encoding="utf-8")
    command = [browser, *FLAGS, f"--user-data-dir={folder / 'profile'}", "--dump-dom"]
    command.append(f"--window-size={width},900")
    done = subprocess.run([*command, page.as_uri()], capture_output=True, check=True, timeout=120)
    seen = json.loads(
        html.unescape(re.search('<pre id="seen">(.*)</pre>', done.stdout.decode())[1])
    )
    assert seen["errors"] == []
    assert seen["images"] == [True] * len(report.plots)
    assert all(link.startswith(("#", "data:")) for link in seen["links"])
    assert not seen["deadLinks"]
    assert not seen["overflows"]
    assert len(set(seen["prose"])) == len(seen["prose"])  # no paragraph stands twice
    return seen


def test_the_papers_page(paper_report, tmp_path):
    script = """
    const column = () => texts("#table-table6 tbody td:nth-child(19)");
    const button = all("#table-table6 button")[18];
    button.click(); seen.up = column();
    button.click(); seen.down = column();
    const filter = document.getElementById("filter");
    filter.value = "Watson"; filter.dispatchEvent(new Event("input"));
    seen.shown = all(".grid figure").filter((figure) => figure.checkVisibility()).length;
    """
    seen = visit(paper_report, tmp_path, script)
    printed = ["tables", *(f"table{number}" for number in range(2, 7))]
    assert seen["order"][:8] == ["finding", *printed, "figures"]
    assert seen["order"][-2:] == ["failures", "settings"]
    assert seen["first"] == ["H1", "UL", "IMG"]
    assert (seen["plots"], seen["shown"]) == (147, 3)
    numbers = sorted(seen["up"][:-2], key=int)
    assert seen["up"] == [*numbers, "never", "never"]
    assert seen["down"] == [*numbers[::-1], "never", "never"]
    assert paper_report.html.stat().st_size < 3e6


def test_the_first_screen_has_the_finding_a_table_and_a_profile(odd_report, tmp_path):
    assert visit(odd_report, tmp_path)["first"] == ["H1", "TABLE", "UL", "IMG"]


def test_names_stay_text_on_the_page(odd_report, odd_names, tmp_path):
    script = """
    seen.solvers = texts("#table-summary tbody td:first-child");
    seen.problems = texts(".grid figcaption");
    seen.tall = all(".stacks img").map((image) => image.height > image.width);
    seen.bold = all("b").length;
    seen.failure = texts("#failures summary");
    all("#table-results button")[0].click();
    seen.sorted = texts("#table-results tbody td:first-child").slice(-7, -5);
    """
    seen = visit(odd_report, tmp_path, script, width=500)
    assert seen["solvers"] == seen["problems"][:-2] == odd_names
    assert seen["bold"] == 0
    assert seen["tall"] == [True, True]  # a narrow window has the panels one above another
    assert seen["failure"] == [f"{odd_names[-1]}: error in 1 run. <b>$x\ufffd"]
    assert seen["sorted"] == ["p9", "p10"]
