"""Fill in report.html: one file that needs no network."""

from __future__ import annotations

import base64
import json
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import jinja2

from trbbench.report.figures.convergence import MOST_FIGURES, PANELS
from trbbench.report.figures.drawing import PAGE_ONLY
from trbbench.report.figures.solver_styles import study_styles
from trbbench.report.findings.caveats import remarks
from trbbench.report.measures.outcomes import FAILED, Outcomes
from trbbench.report.page.contents import Contents
from trbbench.report.text.escape import printable, without_paths
from trbbench.report.text.wording import counted
from trbbench.store.status import Status

LONGEST_TEXT = 4000  # characters of a message or traceback; runs.csv and the store have them whole


def _clean(text: str) -> str:
    text = printable(without_paths(text))
    half = LONGEST_TEXT // 2
    return text if len(text) <= LONGEST_TEXT else f"{text[:half]}\n…\n{text[-half:]}"


def _incidents(outcomes: Outcomes, statuses: list[str]) -> Iterator[dict[str, Any]]:
    """The runs that ended so, with those that ended alike put together."""
    runs = outcomes.study.runs
    labels = dict(zip(outcomes.solvers, outcomes.labels, strict=True))
    groups: dict[tuple[str, ...], list] = {}
    for run in runs[runs["status"].isin(statuses)].itertuples():
        groups.setdefault((run.solver, run.status, run.message), []).append(run)
    for (solver, status, message), alike in groups.items():
        yield {
            "solver": labels[solver],
            "status": status,
            "message": _clean(message),
            "runs": counted(len(alike), "run"),
            "problems": ", ".join(dict.fromkeys(without_paths(run.problem) for run in alike)),
            "traceback": _clean(alike[0].traceback),
        }


def _flatten(settings: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    for key, value in settings.items():
        if isinstance(value, Mapping) and value and not prefix:
            yield from _flatten(value, f"{key}: ")
        else:
            text = value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)
            yield _clean(f"{prefix}{key}"), "defaults" if value == {} else _clean(text)


def render(
    contents: Contents, outcomes: Outcomes, caveats: list[str], files: Mapping[str, bytes]
) -> bytes:
    def embedded(name: str, phone: bool = False) -> str:
        svg = files.get(f"{PAGE_ONLY if phone else 'figures/'}{name}.svg")
        return "" if svg is None else f"data:image/svg+xml;base64,{base64.b64encode(svg).decode()}"

    said = {*contents.definitions.values(), *contents.sentences, *caveats}

    def unsaid(notes: Sequence[str]) -> list[str]:
        """A table's file has all its notes, but the page says nothing twice."""
        fresh = [note for note in notes if note not in said]
        said.update(fresh)
        return fresh

    in_sections = {table.name for table in contents.section_tables}
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("trbbench.report.page"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    sizes = [(len(set(outcomes.families)), "problem"), (len(outcomes.solvers), "solver")]
    sizes += [(outcomes.repeats, "repeat"), (len(outcomes.study.runs), "run")]
    html = environment.get_template("report.html").render(
        contents=contents,
        caveats=caveats,
        size=" · ".join(counted(*size) for size in sizes),
        embedded=embedded,
        unsaid=unsaid,
        lead=contents.lead if contents.lead and contents.lead.name not in in_sections else None,
        names=outcomes.names,
        panels=PANELS,
        most_figures=MOST_FIGURES,
        remarks=remarks(outcomes),
        solvers=list(zip(outcomes.labels, study_styles(outcomes), strict=True)),
        failures=list(_incidents(outcomes, FAILED)),
        skips=list(_incidents(outcomes, [Status.SKIPPED.value])),
        settings=list(_flatten(outcomes.study.settings)),
        versions=list(_flatten(outcomes.study.versions)),
    )
    return f"{printable(html)}\n".encode()
