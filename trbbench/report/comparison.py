"""The contents of the report of `trbbench run`."""

from __future__ import annotations

from dataclasses import replace

import pandas as pd

from trbbench.report.figures.convergence import convergence_figures, plotted
from trbbench.report.figures.profile_sheet import Sheet
from trbbench.report.figures.profiles import accuracy_sheets, termination_sheets
from trbbench.report.findings.definitions import ACCURACY_TEXT, CERTIFIED_TEXT
from trbbench.report.findings.evidence import evidence
from trbbench.report.findings.headline import headline
from trbbench.report.findings.scope import scope
from trbbench.report.measures.costs import Accuracy
from trbbench.report.measures.histories import read_histories
from trbbench.report.measures.levels import Level, levels_of, whole
from trbbench.report.measures.outcomes import Outcomes
from trbbench.report.measures.ranking import Ranking
from trbbench.report.measures.ratios import ratios_by_problem
from trbbench.report.page.contents import Contents, Section
from trbbench.report.tables.ranking import ranking_table
from trbbench.report.tables.ratios import ratios_table
from trbbench.report.tables.runs import results_table, run_rows
from trbbench.report.tables.solvers import summary_table

MOST_LEVELS_TOLD = 8  # in the finding; each level's section opens with its own


def comparison_contents(outcomes: Outcomes, baseline: str | None = None) -> Contents:
    everything, levels = whole(outcomes), levels_of(outcomes)
    accuracy = Accuracy(outcomes)
    parts = levels or [Level("", "", everything)]
    convergence = read_histories(outcomes, [accuracy], plotted(parts))
    ranking = Ranking(accuracy, everything)
    base = ranking.baseline(baseline)

    sheets = accuracy_sheets(outcomes, accuracy, everything.solvers)
    sheets += termination_sheets(outcomes, everything.solvers)
    text = f"{ACCURACY_TEXT} {CERTIFIED_TEXT}" if outcomes.goals[-1].tau is None else ACCURACY_TEXT
    sections = [Section("profiles", "Profiles", text, sheets)] if sheets else []
    if ratios := ratios_table(accuracy, everything.problems, everything.solvers, base):
        sections.append(Section("ratios", "Against the baseline", tables=[ratios]))
    sentences = evidence(ranking)
    if levels:
        sentences.insert(0, "The headline and these figures pool all levels of the sweep.")
    for number, level in enumerate(levels, start=1):
        section, claim = _level_section(accuracy, level, number, baseline)
        sections.append(section)
        if len(levels) <= MOST_LEVELS_TOLD and len(level.members.solvers) > 1:
            sentences.append(f"At {level.label}: {claim}.")

    per_run = run_rows(accuracy)
    summary = summary_table(outcomes, accuracy, with_time=True, place=ranking.place)
    results = results_table(outcomes, per_run)
    sections.append(Section("tables", "Tables", tables=[summary], folded=[results]))
    exports = {"hits": per_run, "ratios-by-problem": ratios_by_problem(accuracy, base)}
    exports["profiles"] = _curves(sections)
    return Contents(
        kicker="A comparison of solvers",
        headline=headline(ranking),
        sentences=sentences,
        sections=sections,
        summary=summary,
        convergence=convergence,
        exports={f"tables/{name}.csv": data for name, data in exports.items()},
        lead=ranking_table(ranking, base),
        scope=scope(outcomes, levels),
        convergence_files=convergence_figures(outcomes, convergence, parts),
    )


def _level_section(
    accuracy: Accuracy, level: Level, number: int, baseline: str | None
) -> tuple[Section, str]:
    outcomes, members, prefix = accuracy.outcomes, level.members, level.prefix
    ranking = Ranking(accuracy, members)
    base = ranking.baseline(baseline)
    sheets = accuracy_sheets(outcomes, accuracy, members.solvers, prefix, members.problems)
    tables = [
        ranking_table(ranking, base, prefix),
        ratios_table(accuracy, members.problems, members.solvers, base, prefix),
    ]
    titled = [replace(table, title=f"{table.title}, at {level.label}") for table in tables if table]
    claim = headline(ranking)
    section = Section(
        anchor=f"level-{number}",
        title=level.label,
        text=" ".join([f"{claim}.", *evidence(ranking)]),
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
