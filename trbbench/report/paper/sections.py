"""The contents of the report of `trbbench tables`."""

from __future__ import annotations

import numpy as np

from trbbench import registry
from trbbench.report.contents import Contents, Section, read_histories
from trbbench.report.escape import csv_text, markdown
from trbbench.report.outcomes import Hits, Outcomes, accuracy_among
from trbbench.report.paper import agreement, conclusion_tables, effects, finding, tables, verdict
from trbbench.report.paper.conclusion_figure import ratio_figure
from trbbench.report.paper.conclusions import Results, results
from trbbench.report.paper.measures import Ratios
from trbbench.report.paper.rerun import (
    BALL,
    BASELINES,
    FIGURES,
    PAPER_SOLVERS,
    TRB,
    Rerun,
    readings_in,
    significant_figures,
)
from trbbench.report.plots import Panel, Sheet
from trbbench.report.profile_figures import ACCURACY_TEXT, RATIO_LABELS, accuracy_sheets, bands_text
from trbbench.report.profiles import performance_ratios
from trbbench.report.style import styles
from trbbench.report.summary import summary_table

SOURCE = (
    "Published figures are from M. B. Arouxét, N. Echebest and E. A. Pilotta, “Active-set strategy "
    "in Powell's method for optimization without derivatives”, Comput. Appl. Math. 30(1), 2011, "
    "doi:10.1590/S1807-03022011000100009."
)
READINGS_TEXT = (
    "The paper leaves details of its method open, and a reading is one way to settle them. The "
    "literal reading follows the text. The relative one scales the subproblem's stopping test to "
    "the size of f. The infinity one is the literal one with every length in the ∞-norm."
)
RULE_TEXT = (
    "A published figure is one noisy run, so each interval is a 95% bootstrap interval for the "
    "figure in one further run of ours. A claim is reproduced if its figure lies inside, and the "
    "interval is within ±25% of the number of rows (of the figure, for an average). It is not "
    "reproduced if its figure lies outside by more than a third of the half-width, and by more "
    "than one row. Otherwise, and always with one repeat or with rows unmeasured, it is undecided."
)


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
    accuracy, overall = (Hits(outcomes, accuracy_among(field)) for field in (main, everyone))
    figures = Hits(outcomes, significant_figures, len(FIGURES))
    scored = Hits(outcomes, effects.baseline_targets(outcomes, baselines))
    ratios = Ratios(outcomes, baselines, list(readings))
    measures = [accuracy, overall, figures, scored, *ratios.hits.values()]
    convergence = read_histories(outcomes, measures)
    reruns = {number: Rerun(number, published[number], outcomes, figures) for number in BASELINES}

    found = results(reruns, ratios, readings)
    judged, certain = verdict.judge_all(reruns), verdict.judge_certain(reruns)
    rows = agreement.agreement_rows(reruns)
    baseline = agreement.agreement_summary(rows)
    change = effects.effects_table(reruns, ratios)
    doubts = [verdict.certain_table(judged, certain), verdict.table6_readings(reruns[6])]
    printed = [
        tables.table1(published[1], reruns[6], outcomes),
        *(tables.termination_table(reruns[number], outcomes) for number in (2, 3, 4, 5)),
        tables.table6(reruns[6], outcomes),
    ]
    sections = [
        *([_by_table(found)] if found else []),
        Section("profiles", "Figures 1–4", sheets=[_figure(reruns[n]) for n in range(2, 6)]),
        Section(
            "accuracy", "By accuracy", ACCURACY_TEXT, accuracy_sheets(outcomes, accuracy, main)
        ),
        Section("verdict", "Claims", RULE_TEXT, tables=[verdict.claims_table(judged, reruns)]),
        Section("doubts", "Doubts", folded=[table for table in doubts if table]),
        Section("change", "The one change", tables=[change]),
        Section("baselines", "Baselines", tables=[baseline], folded=[rows]),
        Section(
            "tables",
            "Tables 1–6",
            f"{SOURCE} Our TRB is the {readings[TRB]} reading.",
            tables=printed,
        ),
    ]
    sentences = [
        *finding.table_sentences(found, outcomes.repeats),
        *finding.reading_sentences(found, readings),
        *finding.claim_sentences(judged),
        *finding.effect_sentences(change),
        *finding.certain_sentences(change, judged, certain),
        *finding.agreement_sentences(baseline),
    ]
    summary = summary_table(outcomes, overall, with_time=False)
    ours = [s for s in main if outcomes.solvers[s] in (TRB, BALL)] + others + extras
    score = [effects.score_table(reruns, outcomes, scored, ours)] if ours else []
    if extras:
        sentences += finding.score_sentences(score[0], [outcomes.labels[s] for s in extras])
        text = "These solvers are not in the paper, and have no part in anything above."
        sheets = accuracy_sheets(outcomes, overall, everyone, prefix="beyond-")
        sections.append(Section("beyond", "Beyond the paper", text, sheets, score))
    sections.append(Section("solvers", "Solvers", tables=[summary, *([] if extras else score)]))
    sentences += finding.pointer_sentences(found, outcomes.repeats)
    headline = finding.headline(found, outcomes.repeats)
    in_words = "\n\n".join([f"# {markdown(headline)}", *map(markdown, sentences)]) + "\n"
    return Contents(
        kicker="A rerun of Arouxét, Echebest and Pilotta (2011)",
        headline=headline,
        sentences=sentences,
        sections=sections,
        summary=summary,
        convergence=convergence,
        files={
            "verdict.csv": csv_text(verdict.verdict_frame(judged)).encode(),
            "tables/finding.md": in_words.encode(),
        },
        lead=conclusion_tables.lead_table(found) if found else None,
    )


def _by_table(found: Results) -> Section:
    details = [conclusion_tables.readings_table(found), conclusion_tables.stops_table(found)]
    return Section("figures", "By table", READINGS_TEXT, [ratio_figure(found)], details)


def _figure(rerun: Rerun) -> Sheet:
    """One of Figures 1–4: the printed table's profile, and ours on the same rows."""
    solvers = [TRB, rerun.baseline]
    printed, ours = (
        np.stack([sides[solver].cost for solver in solvers], axis=1)
        for sides in (rerun.printed, rerun.ours)
    )
    ran = ~np.isnan(ours).any(axis=(1, 2))
    shown = ran if ran.any() else ~ran
    part = "" if shown.all() else f", {shown.sum()} of {len(shown)} rows"
    log2 = rerun.number in (3, 5)
    caption = (
        f"Figure {rerun.number - 1}. Evaluations at termination on Table {rerun.number}: "
        f"{tables.TITLES[rerun.number].lower()}. Ties credit both solvers. A run marked (**) is "
        "unsolved, although the percentages in the paper's text count it at its budget."
    )
    panels = [
        Panel(f"Table {rerun.number}, published{part}", performance_ratios(printed[shown])),
        Panel(f"Table {rerun.number}, ours{part}", performance_ratios(ours[ran])),
    ]
    caption += bands_text(ours.shape[2])
    name = f"figure{rerun.number - 1}"
    return Sheet(name, caption, panels, solvers, styles(solvers), RATIO_LABELS[log2], log2)
