"""Every page of the manual runs, and its links lead somewhere.

The `python` and `sh` blocks of a page run in order in one scratch folder. The `python` blocks
share their names, like the cells of a notebook, and each `sh` block has a shell of its own. A block
whose first line is `# name.ext` is written to that file instead. A block directly after
`<!-- not run: reason -->` is skipped, as is one after `<!-- needs: module -->` if that is absent.
"""

import os
import re
import shlex
import subprocess
import sys
from importlib.util import find_spec
from itertools import pairwise
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest
from markdown_it import MarkdownIt

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)

DRIVER = """
def _run(kind, name, text):
    import importlib, pathlib, subprocess
    if kind == "file":
        pathlib.Path(name).parent.mkdir(parents=True, exist_ok=True)
        pathlib.Path(name).write_text(text, encoding="utf-8")
    elif kind == "sh":
        subprocess.run(["sh", "-ex", "-c", text, name], check=True)
    else:
        importlib.invalidate_caches()
        exec(compile(text, name, "exec"), globals())
"""


def tokens(page):
    return MarkdownIt().enable("table").parse(page.read_text(encoding="utf-8"))


def is_skipped(comment):
    needed = re.match(r"\s*<!-- needs: (\w+) -->", comment)
    return not find_spec(needed[1]) if needed else re.match(r"\s*<!-- not run: \S", comment)


def steps(page):
    """(kind, name, text) for each block that is written or run."""
    parsed = tokens(page)
    for before, block in zip([None, *parsed], parsed, strict=False):
        if block.type != "fence" or (before and is_skipped(before.content)):
            continue
        if named := re.match(r"# ([\w./-]+\.\w+)\n", block.content):
            yield "file", named[1], block.content
        elif block.info in ("python", "sh"):  # padded, so that errors give the line of the page
            yield block.info, str(page), "\n" * (block.map[0] + 1) + block.content


def run(page, scratch):
    tools, folder = scratch / "bin", scratch / "folder"
    tools.mkdir()
    folder.mkdir()
    for name, arguments in {"python": "", "trbbench": "-m trbbench"}.items():
        (tools / name).write_text(f'#!/bin/sh\nexec {shlex.quote(sys.executable)} {arguments} "$@"')
        (tools / name).chmod(0o755)
    path = f"{tools}{os.pathsep}{os.environ['PATH']}"
    return subprocess.run(
        [sys.executable, "-c", DRIVER + "\n".join(f"_run{step!r}" for step in steps(page))],
        cwd=folder,
        env=os.environ | {"PATH": path, "PYTHONPATH": str(ROOT), "BROWSER": "true"},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        timeout=600,
    )


def anchors(page):
    """The names that GitHub gives to the headings."""
    parsed, names = tokens(page), []
    for opening, heading in pairwise(parsed):
        if opening.type == "heading_open":
            text = "".join(part.content for part in heading.children)
            names.append(re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-"))
    return {*names, *(f"{name}-{names[:k].count(name)}" for k, name in enumerate(names))}


def broken_links(page):
    for part in (part for token in tokens(page) for part in token.children or ()):
        link = urlsplit(part.attrs.get("href") or part.attrs.get("src") or "")
        target = page.parent / unquote(link.path) if link.path else page
        if link.scheme or link.netloc:
            continue
        if not target.exists() or (
            link.fragment
            and target.suffix == ".md"
            and unquote(link.fragment) not in anchors(target)
        ):
            yield link.geturl()


@each_page
def test_the_page_runs(page, tmp_path):
    done = run(page, tmp_path)
    assert done.returncode == 0, done.stdout[-4000:]


def test_the_readme_links_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


@each_page
def test_its_links_resolve(page):
    assert list(broken_links(page)) == []


def test_a_wrong_page_is_noticed(tmp_path):
    page = tmp_path / "page.md"
    page.write_text(
        "# A `b`, c\n[ok](#a-b-c) [no](#d) ![no](gone.png) [ok](page.md#a-b-c)\n"
        "```toml\n# in/a.toml\nn = 1\n```\n"
        "```python\nword = 'sha' + 'red'\n```\n"
        "<!-- not run: slow -->\n```sh\nexit 1\n```\n"
        "<!-- needs: no_such_module -->\n```sh\nexit 1\n```\n"
        "<!-- needs: json -->\n```python\nprint(word, flush=True)\n```\n"
        "```sh\ncat in/a.toml\nfalse\necho unreached\n```\n"
    )
    done = run(page, tmp_path)
    assert done.returncode and "shared\n" in done.stdout and "n = 1\n" in done.stdout
    assert "\nunreached" not in done.stdout
    assert list(broken_links(page)) == ["#d", "gone.png"]
