"""The contents of the report of `trbbench tables`."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from trbbench import registry
from trbbench.report.figures.profiles import accuracy_sheets
from trbbench.report.findings.advantages import advantages
from trbbench.report.measures.costs import Hits, accuracy_among
from trbbench.report.measures.histories import read_histories
from trbbench.report.measures.outcomes import Outcomes
from trbbench.report.page.contents import Contents, Section
from trbbench.report.paper.figures.by_table import ratio_figure
from trbbench.report.paper.figures.printed import printed_figure
from trbbench.report.paper.findings.definitions import DEFINITIONS, RULE_TEXT, SOURCE
from trbbench.report.paper.findings.overall import (
    agreement_sentences,
    certain_sentences,
    claim_sentences,
    effect_sentences,
    opening_sentences,
    paper_headline,
    pointer_sentences,
    reading_sentences,
    score_sentences,
    table_sentences,
)
from trbbench.report.paper.measures.agreement import agreement_by_row, agreement_by_table
from trbbench.report.paper.measures.conclusions import results
from trbbench.report.paper.measures.effects import effect_means
from trbbench.report.paper.measures.judgements import judge_all, judge_certain, judge_table6_doubts
from trbbench.report.paper.measures.ratios import Ratios
from trbbench.report.paper.measures.rerun import (
    BALL,
    BASELINES,
    FIGURES,
    PAPER_SOLVERS,
    TRB,
    Rerun,
    readings_in,
    significant_figures,
)
from trbbench.report.paper.measures.score import baseline_targets, evaluation_scores
from trbbench.report.paper.tables.agreement import agreement_rows, agreement_summary
from trbbench.report.paper.tables.by_table import lead_table, readings_table, stops_table
from trbbench.report.paper.tables.claims import (
    certain_table,
    claims_table,
    table6_readings,
    verdict_frame,
)
from trbbench.report.paper.tables.effects import effects_table, score_table
from trbbench.report.paper.tables.printed import table1, table6, termination_table
from trbbench.report.tables.solvers import summary_table
from trbbench.report.tables.table import Table
from trbbench.report.text.escape import markdown


def paper_contents(outcomes: Outcomes) -> Contents:
    published = {number: registry.published(number) for number in (1, *BASELINES)}
    baselines = {row: s for number, s in BASELINES.items() for row in published[number]["problem"]}
    readings = readings_in(outcomes)
    # The other readings are in no profile, since they may have fewer repeats.
    others = [s for s, name in enumerate(outcomes.solvers) if name in readings and name != TRB]
    everyone = [s for s in range(len(outcomes.solvers)) if s not in others]
    main = [s for s in everyone if outcomes.solvers[s] in PAPER_SOLVERS]
    extras = [s for s in everyone if s not in main]

    # The reproduction has targets of its own, so that further solvers change nothing in it.
    accuracy, overall = (
        Hits(outcomes, accuracy_among(outcomes, field)) for field in (main, everyone)
    )
    figures = Hits(outcomes, significant_figures, len(FIGURES))
    scored = Hits(outcomes, baseline_targets(outcomes, baselines))
    ratios = Ratios(outcomes, baselines, list(readings))
    measures = [accuracy, overall, figures, scored, *ratios.hits.values()]
    convergence = read_histories(outcomes, measures)
    reruns = {number: Rerun(number, published[number], outcomes, figures) for number in BASELINES}

    found = results(reruns, ratios, readings)
    judged, certain = judge_all(reruns), judge_certain(reruns)
    rows = agreement_by_row(reruns)
    baseline = agreement_by_table(rows)
    change = effect_means(reruns, ratios)
    doubts = [certain_table(judged, certain), table6_readings(judge_table6_doubts(reruns[6]))]
    printed = [
        table1(published[1], reruns[6], outcomes),
        *(termination_table(reruns[number], outcomes) for number in (2, 3, 4, 5)),
        table6(reruns[6], outcomes),
    ]
    details = [
        *table_sentences(found, outcomes.repeats),
        *reading_sentences(found, readings),
        *claim_sentences(judged),
        *effect_sentences(change),
        *certain_sentences(change, judged, certain),
        *agreement_sentences(baseline),
    ]
    lead = lead_table(found) if found else None
    by_table = [lead, readings_table(found), stops_table(found)] if lead else []
    sections = [
        *_printed_sections(printed, reruns, f"{SOURCE} Our TRB is the {readings[TRB]} reading."),
        Section("figures", "Evidence", tables=by_table[:1], folded=by_table[1:], points=details),
        Section("accuracy", "By accuracy", sheets=accuracy_sheets(outcomes, accuracy, main)),
        Section("verdict", "Claims", RULE_TEXT, tables=[claims_table(judged, reruns)]),
        Section("doubts", "Doubts", folded=[table for table in doubts if table]),
        Section("change", "The one change", tables=[effects_table(change)]),
        Section(
            "baselines",
            "Baselines",
            tables=[agreement_summary(baseline)],
            folded=[agreement_rows(rows)],
        ),
    ]
    sentences = [*opening_sentences(found, outcomes.repeats), *details]
    summary = summary_table(outcomes, overall, with_time=False)
    ours = [s for s in main if outcomes.solvers[s] in (TRB, BALL)] + others + extras
    scores = [evaluation_scores(reruns, outcomes, scored, ours)] if ours else []
    score = [*map(score_table, scores)]
    if extras:
        points = score_sentences(scores[0].means, [outcomes.labels[s] for s in extras])
        points += advantages(outcomes)
        sentences += points
        text = "These solvers are not in the paper, and have no part in anything above."
        sheets = accuracy_sheets(outcomes, overall, everyone, prefix="beyond-")
        beyond = Section("beyond", "Beyond the paper", text, sheets, score, points=points)
        sections.append(beyond.with_notes(advantages(outcomes)))
    solvers = Section("solvers", "Solvers", tables=[summary, *([] if extras else score)])
    sections.append(solvers.with_notes(advantages(outcomes)))
    sentences += pointer_sentences(found, outcomes.repeats)
    headline = paper_headline(found, outcomes.repeats)
    in_words = "\n\n".join([f"# {markdown(headline)}", *map(markdown, sentences)]) + "\n"
    return Contents(
        kicker="A rerun of Arouxét, Echebest and Pilotta (2011)",
        headline=headline,
        sentences=sentences,
        sections=sections,
        summary=summary,
        convergence=convergence,
        exports={"verdict.csv": verdict_frame(judged)},
        files={"tables/finding.md": in_words.encode()},
        definitions=DEFINITIONS,
        main_tables=printed,
        lead=lead,
        figure=ratio_figure(found) if found else None,
    )


def _printed_sections(
    printed: list[Table], reruns: Mapping[int, Rerun], source: str
) -> Iterator[Section]:
    """Tables 1–6, each with its figure if the paper has one."""
    source += " A mark is explained under the first table that has it."
    yield Section("tables", "Tables 1–6", source, tables=printed[:1])
    for number, table in enumerate(printed[1:], start=2):
        sheets = [printed_figure(reruns[number])] if number < 6 else []
        yield Section(table.name, "", sheets=sheets, tables=[table])
