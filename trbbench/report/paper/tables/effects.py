"""The tables of solvers in pairs: the paper's one change, and the evaluation score."""

from __future__ import annotations

import pandas as pd

from trbbench.report.paper.findings.definitions import INTERVAL_TEXT, TARGETS_TEXT
from trbbench.report.paper.measures.ratios import Measure
from trbbench.report.paper.measures.score import Scores
from trbbench.report.tables.grid import Column
from trbbench.report.tables.table import Table


def effects_table(data: pd.DataFrame) -> Table:
    end, reach = Measure
    headings = {
        "published_end": ("TRB / Powell, published", end),
        "trb_end": ("TRB / Powell", end),
        "change_end": ("TRB / ball", end),
        "trb_accuracy": ("TRB / Powell", reach),
        "change_accuracy": ("TRB / ball", reach),
    }
    columns = [Column.estimate(key, label, group=by.value) for key, (label, by) in headings.items()]
    note = (
        "Geometric means over rows and repeats; under 1, TRB needs fewer. Powell is NEWUOA on "
        "Tables 2–3 and BOBYQA on 4–6."
    )
    title = "TRB against Powell's codes, and against its own code with a Euclidean region"
    notes = [note, INTERVAL_TEXT, TARGETS_TEXT]
    return Table("effects", title, data, [Column.text("rows"), *columns], notes)


def score_table(scores: Scores) -> Table:
    data, support = scores
    note = (
        "The score is the geometric mean, over rows, repeats and three targets, of a solver's "
        "evaluations to the target over Powell's, at most 4; a miss counts 4. The targets leave "
        "1e-3, 1e-5 and 1e-7 of the reduction that Powell's code made in the same repeat. Powell's "
        "codes score 1, and lower is better. Rows that start at a solution have no score. A final "
        "f is as low as Powell's if it is within 1e-5 max(1, |f|), in repeat 0."
    )
    columns = [Column.text("rows"), *(Column.estimate(label, label) for label in support)]
    scored = [str(rows.scored) for rows in support.values()]
    as_low = [f"{rows.as_low} of {rows.compared}" for rows in support.values()]
    footer = [["rows scored", *scored], ["f as low as Powell's", *as_low]]
    return Table("score", "The evaluation score", data, columns, [note], footer)
