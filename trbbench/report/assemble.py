"""From a study to the files of its report."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from trbbench.report import Report, page
from trbbench.report.comparison import comparison_contents
from trbbench.report.drawing import PAGE_ONLY
from trbbench.report.folder import Folder
from trbbench.report.outcomes import Outcomes
from trbbench.report.profile_figures import listed
from trbbench.report.summary import caveats

if TYPE_CHECKING:
    from trbbench.store.study import Study

PAGE = "report.html"


def write_study(study: Study, directory: Path) -> Report:
    """Make every file in memory first, so that a fault leaves the earlier report whole."""
    folder = Folder(directory)
    outcomes = Outcomes(study)
    if study.settings.get("kind") == "tables":
        from trbbench.report.paper.sections import paper_contents

        contents = paper_contents(outcomes)
    else:
        contents = comparison_contents(outcomes)

    files = contents.files | (contents.lead.files() if contents.lead else {})
    for section in contents.sections:
        for sheet in section.sheets:
            files |= sheet.files()
        for table in (*section.tables, *section.folded):
            files |= table.files()
    warnings = caveats(outcomes)
    if leftovers := folder.edited_leftovers({*files, PAGE}):
        warnings.append(f"Left from an earlier report, and kept since edited: {listed(leftovers)}.")
    files[PAGE] = page.render(contents, outcomes, warnings, files)
    folder.publish({name: data for name, data in files.items() if not name.startswith(PAGE_ONLY)})
    return Report(
        html=directory / PAGE,
        plots=[directory / name for name in files if name.endswith(".png")],
        summary=contents.summary.data,
        finding=" ".join([f"{contents.headline}.", *contents.sentences, *warnings]),
        lead=contents.lead,
        lines=[contents.headline, *contents.sentences, *warnings],
    )
