"""The contents of the report of `trbbench run`."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace

import pandas as pd

from trbbench.report.figures.convergence import convergence_figures, plotted
from trbbench.report.figures.ecdf import ecdf_sheets
from trbbench.report.figures.profile_sheet import Sheet
from trbbench.report.figures.profiles import accuracy_sheets, leading_sheet, termination_sheets
from trbbench.report.figures.sweep import sweep_figures
from trbbench.report.findings import definitions as texts
from trbbench.report.findings.advantages import advantages
from trbbench.report.findings.evidence import evidence, level_sentences
from trbbench.report.findings.headline import headline
from trbbench.report.findings.scope import scope
from trbbench.report.measures.coco import RunTimes
from trbbench.report.measures.costs import Accuracy
from trbbench.report.measures.histories import read_histories
from trbbench.report.measures.leads import Leads, risks
from trbbench.report.measures.levels import Level, levels_of, whole
from trbbench.report.measures.outcomes import Outcomes
from trbbench.report.measures.ranking import Ranking
from trbbench.report.measures.ratios import ratios_by_problem
from trbbench.report.measures.sweeps import results_by_level
from trbbench.report.page.contents import Contents, Section
from trbbench.report.tables.ert import ert_table
from trbbench.report.tables.ranking import ranking_table
from trbbench.report.tables.ratios import ratios_table
from trbbench.report.tables.runs import results_table, run_rows
from trbbench.report.tables.solvers import summary_table
from trbbench.report.tables.sweep import sweep_table
from trbbench.report.tables.table import Table


def comparison_contents(outcomes: Outcomes, baseline: str | None = None) -> Contents:
    everything, levels = whole(outcomes), levels_of(outcomes)
    accuracy, times = Accuracy(outcomes), RunTimes(outcomes)
    parts = levels or [Level("", "", everything)]
    convergence = read_histories(outcomes, [accuracy, times], plotted(parts))

    # A study of COCO's problems alone is ranked by COCO's targets, unless tolerances are given.
    is_coco = times.functions.any() and times.functions.all() and not outcomes.given_tolerances
    coco = times if is_coco else None
    risk, level_risk = risks(len(levels))
    ranking = Ranking(accuracy, everything, baseline, coco)
    leads = Leads(ranking, risk)
    by_level = [
        (level, Leads(Ranking(accuracy, level.members, baseline, coco, ranking.place), level_risk))
        for level in levels
    ]

    ecdfs = ecdf_sheets(times, everything)
    figure = ecdfs.pop(0) if coco and ecdfs else leading_sheet(ranking)
    per_run = run_rows(accuracy)
    summary = summary_table(outcomes, accuracy, with_time=True, place=ranking.place)
    sections = [
        *_sweep_section(ranking, by_level),
        Section(
            "coco", "COCO's measures", sheets=ecdfs, folded=_some(ert_table(times, everything))
        ),
        *_overall_sections(ranking),
        *(_level_section(*pair, number) for number, pair in enumerate(by_level, start=1)),
        Section("tables", "Runs", tables=[summary], folded=[results_table(outcomes, per_run)]),
    ]
    exports = {"hits": per_run, "ratios-by-problem": ratios_by_problem(accuracy, ranking.baseline)}
    exports["profiles"] = _curves([figure, *(sheet for s in sections for sheet in s.sheets)])
    lead = ranking_table(leads)
    contents = Contents(
        kicker="A comparison of solvers",
        headline=headline(leads),
        sentences=[*evidence(leads), *level_sentences(by_level)],
        sections=[s for s in sections if s.sheets or s.tables or s.folded],
        summary=summary,
        convergence=convergence,
        exports={f"tables/{name}.csv": data for name, data in exports.items()},
        definitions=_definitions(outcomes, with_coco=bool(times.functions.any())),
        main_tables=[lead or summary],
        lead=lead,
        figure=figure,
        scope=scope(outcomes, levels),
        convergence_files=convergence_figures(outcomes, convergence, parts),
    )
    return contents.with_notes(advantages(outcomes))


def _some(*tables: Table | None) -> list[Table]:
    return [table for table in tables if table]


def _overall_sections(ranking: Ranking) -> Iterator[Section]:
    outcomes, accuracy = ranking.outcomes, ranking.accuracy
    everything = whole(outcomes)
    sheets = accuracy_sheets(outcomes, accuracy, everything.solvers)
    sheets += termination_sheets(outcomes, everything.solvers)
    yield Section("profiles", "Profiles", sheets=sheets)
    ratios = ratios_table(accuracy, everything.problems, everything.solvers, ranking.baseline)
    yield Section("ratios", "Against the baseline", tables=_some(ratios))


def _sweep_section(ranking: Ranking, by_level: list[tuple[Level, Leads]]) -> Iterator[Section]:
    results = results_by_level([(level, leads.ranking) for level, leads in by_level])
    if len(results):
        goal = texts.ranking_label(ranking)
        figures = sweep_figures(ranking.outcomes, results, goal)
        yield Section("sweep", "By level", sheets=figures, folded=[sweep_table(results, goal)])


def _level_section(level: Level, leads: Leads, number: int) -> Section:
    ranking, members, prefix = leads.ranking, level.members, level.prefix
    outcomes, accuracy = ranking.outcomes, ranking.accuracy
    sheets = ecdf_sheets(ranking.coco, members, prefix)[:1] if ranking.coco else []
    sheets += accuracy_sheets(outcomes, accuracy, members.solvers, prefix, members.problems)
    tables = _some(
        ranking_table(leads, prefix),
        ratios_table(accuracy, members.problems, members.solvers, ranking.baseline, prefix),
    )
    titled = [replace(table, title=f"{table.title}, at {level.label}") for table in tables]
    return Section(
        anchor=f"level-{number}",
        title=level.label,
        text=" ".join([f"{headline(leads)}.", *evidence(leads)]),
        sheets=[replace(sheet, caption=f"At {level.label}. {sheet.caption}") for sheet in sheets],
        tables=titled[:1],
        folded=titled[1:],
    )


def _definitions(outcomes: Outcomes, with_coco: bool) -> dict[str, str]:
    return {
        **texts.solved_texts(outcomes),
        **({"ECDF": texts.COCO_TEXT, "ERT": texts.ERT_TEXT} if with_coco else {}),
        "Ranking": texts.RANKING_TEXT,
        "Clear lead": texts.LEAD_TEXT,
        "Ratio": texts.RATIO_TEXT,
        "Profiles": texts.PROFILES_TEXT,
    }


def _curves(figures: Iterable[object]) -> pd.DataFrame:
    """Every step of every profile that is drawn."""
    sheets = (figure for figure in figures if isinstance(figure, Sheet))
    header = ["figure", "panel", "solver", "x", "share"]
    return pd.DataFrame([(s.name, *step) for s in sheets for step in s.steps()], columns=header)
