"""From a study to the files of its report."""

from __future__ import annotations

from trbbench.report.comparison import comparison_contents
from trbbench.report.figures.drawing import PAGE_ONLY
from trbbench.report.findings.caveats import caveats
from trbbench.report.folder import Folder
from trbbench.report.measures.outcomes import Outcomes
from trbbench.report.page.render import render
from trbbench.report.paper.sections import paper_contents
from trbbench.report.result import Report
from trbbench.report.study.request import Request
from trbbench.report.text.escape import csv_text
from trbbench.report.text.wording import listed

PAGE = "report.html"


def write_request(request: Request) -> Report:
    """Make every file in memory first, so that a fault leaves the earlier report whole."""
    study, directory = request.study, request.out
    folder = Folder(directory)
    outcomes = Outcomes(study, request.tolerances)
    if study.is_paper:
        contents = paper_contents(outcomes)
    else:
        contents = comparison_contents(outcomes, request.baseline)

    files = dict(contents.files)
    for figure in contents.figures:
        files |= figure.files()
    for table in filter(None, (contents.lead, *contents.section_tables)):
        files |= table.files()
    embedded = [directory / name for name in files if name.endswith(".png")]
    for figure in contents.convergence_files:
        files |= figure.files()
    exports = contents.exports | ({} if request.in_place else {"runs.csv": study.runs})
    files |= {name: csv_text(data).encode() for name, data in exports.items()}
    warnings = caveats(outcomes)
    if leftovers := folder.edited_leftovers({*files, PAGE}):
        warnings.append(f"Left from an earlier report, and kept since edited: {listed(leftovers)}.")
    files[PAGE] = render(contents, outcomes, warnings, files)
    folder.publish({name: data for name, data in files.items() if not name.startswith(PAGE_ONLY)})
    return Report(
        html=directory / PAGE,
        plots=embedded,
        summary=contents.summary.data,
        finding=" ".join([f"{contents.headline}.", *contents.sentences, *warnings]),
        lead=contents.lead,
        lines=[contents.headline, *contents.sentences, *warnings],
        scope=contents.scope,
        convergence=[directory / f"figures/{f.name}.png" for f in contents.convergence_files],
        opening=contents.opening,
        caveats=warnings,
        tables=[directory / f"tables/{table.name}.md" for table in contents.main_tables],
        totals=contents.summary,
    )
