"""The contents of the report of `trbbench run`."""

from __future__ import annotations

from dataclasses import replace

import pandas as pd

from trbbench.report import headline
from trbbench.report.accuracy import Accuracy
from trbbench.report.contents import Contents, Section, read_histories
from trbbench.report.convergence_figures import convergence_figures, plotted
from trbbench.report.escape import csv_text
from trbbench.report.goals import CERTIFIED_TEXT
from trbbench.report.levels import Level, levels_of, whole
from trbbench.report.outcomes import Outcomes
from trbbench.report.plots import Sheet
from trbbench.report.profile_figures import ACCURACY_TEXT, accuracy_sheets, termination_sheets
from trbbench.report.ratios import ratios_by_problem, ratios_table
from trbbench.report.scope import scope
from trbbench.report.standing import Standing
from trbbench.report.summary import results_table, summary_table

MOST_LEVELS_TOLD = 8  # in the finding; each level's section opens with its own


def comparison_contents(outcomes: Outcomes, baseline: str | None = None) -> Contents:
    everything, levels = whole(outcomes), levels_of(outcomes)
    accuracy = Accuracy(outcomes)
    parts = levels or [Level("", "", everything)]
    convergence = read_histories(outcomes, [accuracy], plotted(parts))
    standing = Standing(accuracy, everything)
    base = _baseline(standing, baseline)

    sheets = accuracy_sheets(outcomes, accuracy, everything.solvers)
    sheets += termination_sheets(outcomes, everything.solvers)
    text = f"{ACCURACY_TEXT} {CERTIFIED_TEXT}" if outcomes.goals[-1].tau is None else ACCURACY_TEXT
    sections = [Section("profiles", "Profiles", text, sheets)] if sheets else []
    if ratios := ratios_table(accuracy, everything.problems, everything.solvers, base):
        sections.append(Section("ratios", "Against the baseline", tables=[ratios]))
    sentences = headline.sentences(standing)
    if levels:
        sentences.insert(0, "The headline and these figures pool all levels of the sweep.")
    for number, level in enumerate(levels, start=1):
        section, claim = _level_section(accuracy, level, number, baseline)
        sections.append(section)
        if len(levels) <= MOST_LEVELS_TOLD and len(level.members.solvers) > 1:
            sentences.append(f"At {level.label}: {claim}.")

    per_run = accuracy.per_run()
    summary = summary_table(outcomes, accuracy, with_time=True, place=standing.place)
    results = results_table(outcomes, per_run)
    sections.append(Section("tables", "Tables", tables=[summary], folded=[results]))
    exports = {"hits": per_run, "ratios-by-problem": ratios_by_problem(accuracy, base)}
    exports["profiles"] = _curves(sections)
    return Contents(
        kicker="A comparison of solvers",
        headline=headline.headline(standing),
        sentences=sentences,
        sections=sections,
        summary=summary,
        convergence=convergence,
        files={f"tables/{name}.csv": csv_text(data).encode() for name, data in exports.items()},
        lead=standing.table(base),
        scope=scope(outcomes, levels),
        convergence_files=convergence_figures(outcomes, convergence, parts),
    )


def _baseline(standing: Standing, wanted: str | None) -> int:
    """The solver asked for, or else the first of the standing's that solved anything."""
    if wanted is not None:
        return standing.outcomes.solvers.index(wanted)
    solved = standing.solved[standing.place] > 0
    return standing.solvers[int(solved.argmax())] if standing.solvers else 0


def _level_section(
    accuracy: Accuracy, level: Level, number: int, baseline: str | None
) -> tuple[Section, str]:
    outcomes, members, prefix = accuracy.outcomes, level.members, level.prefix
    standing = Standing(accuracy, members)
    base = _baseline(standing, baseline)
    sheets = accuracy_sheets(outcomes, accuracy, members.solvers, prefix, members.problems)
    tables = [
        standing.table(base, prefix),
        ratios_table(accuracy, members.problems, members.solvers, base, prefix),
    ]
    titled = [replace(table, title=f"{table.title}, at {level.label}") for table in tables if table]
    claim = headline.headline(standing)
    section = Section(
        anchor=f"level-{number}",
        title=level.label,
        text=" ".join([f"{claim}.", *headline.sentences(standing)]),
        sheets=[replace(sheet, caption=f"At {level.label}. {sheet.caption}") for sheet in sheets],
        tables=titled[:1],
        folded=titled[1:],
    )
    return section, claim


def _curves(sections: list[Section]) -> pd.DataFrame:
    """Every step of every profile that is drawn."""
    sheets = (s for section in sections for s in section.sheets if isinstance(s, Sheet))
    header = ["figure", "panel", "solver", "x", "share"]
    return pd.DataFrame([(s.name, *step) for s in sheets for step in s.steps()], columns=header)
