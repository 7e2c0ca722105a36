"""The verdict by table, laid out: a line for each table, every reading, and the early stops."""

from __future__ import annotations

import math

import pandas as pd

from trbbench.report.measures.intervals import Estimate
from trbbench.report.paper.findings.definitions import (
    CONCLUSION_TEXT,
    INTERVAL_TEXT,
    KINDS,
    MEASURES_TEXT,
    TARGETS_TEXT,
)
from trbbench.report.paper.measures.conclusions import (
    Conclusion,
    Result,
    Results,
    Stops,
    dissenting,
)
from trbbench.report.paper.measures.ratios import Measure
from trbbench.report.tables.grid import Column, Record
from trbbench.report.tables.table import Table
from trbbench.report.text.wording import NOTHING, number


def _record(result: Result) -> dict:
    record: dict = {"table": result.table, "reading": result.reading}
    record |= {"rows": result.rows, "of": result.wanted, "repeats": result.repeats}
    for measure in Measure:
        record[f"published_{measure.key}"] = result.published[measure]
        record |= result.ours[measure].fields(measure.key)
    finding = result.conclusion.value
    if result.early_stop and result.conclusion.kind is Conclusion.HOLDS and result.table != 6:
        finding += f" ({result.early_stop} an earlier stop)"
    return record | {"finding": finding}


def _columns(found: Results) -> list[Column]:
    firsts = [trb for trb, *_ in found.values()]
    columns = [Column("table", lambda row: f"Table {row['table']}", is_text=True)]
    if any(trb.rows < trb.wanted for trb in firsts):
        columns.append(Column("rows", lambda row: f"{row['rows']}/{row['of']}"))
    for measure in Measure:
        columns += [
            Column.numeric(f"published_{measure.key}", "published", ".2f", measure.value),
            Column.estimate(measure.key, "ours", group=measure.value),
        ]
    if any(s.conclusion is not Conclusion.UNDECIDED for row in found.values() for s in row):
        columns.append(Column.text("finding", "the paper's finding"))
    return columns


def _notes(found: Results) -> list[str]:
    firsts = [trb for trb, *_ in found.values()]
    notes = [MEASURES_TEXT]
    if any(trb.rows < trb.wanted for trb in firsts):
        notes.append("A published ratio is taken on the rows that were run here.")
    return notes + [INTERVAL_TEXT] * any(trb.repeats > 1 for trb in firsts)


def _others(trb: Result, *others: Result) -> str:
    differing = dissenting(trb, others)
    alike = "the same" if others and trb.rows == trb.wanted else NOTHING
    return "; ".join(f"{s.reading}: {s.conclusion}" for s in differing) or alike


def _beside(measure: Measure) -> Column:
    def show(row: Record) -> str:
        ours, paper = (number(row[source + measure.key], ".2f") for source in ("", "published_"))
        return ours if paper == NOTHING else f"{ours} (paper {paper})"

    return Column(measure.value, show, is_text=True)


def lead_table(found: Results) -> Table:
    """A line for each table."""
    data = pd.DataFrame([_record(row[0]) | {"others": _others(*row)} for row in found.values()])
    _, *columns = _columns(found)
    name = Column("table", lambda row: f"Table {row['table']}: {KINDS[row['table']]}", is_text=True)
    if (data["repeats"] == 1).all():  # narrow enough for a terminal
        columns = [column for column in columns if not column.group] + [*map(_beside, Measure)]
    elif columns[-1].is_text and any(len(row) > 1 for row in found.values()):
        columns.append(Column.text("others", "under the other readings"))
    title = f"Evaluations of TRB ({data['reading'][0]} reading) over those of Powell's codes"
    return Table("by-table", title, data.round(4), [name, *columns], _notes(found))


def readings_table(found: Results) -> Table:
    data = pd.DataFrame([_record(result) for row in found.values() for result in row])
    name, *columns = _columns(found)
    columns = [name, Column.text("reading"), Column.numeric("repeats"), *columns]
    notes = [*_notes(found), TARGETS_TEXT, CONCLUSION_TEXT]
    return Table("readings", "The ratios under each reading", data.round(4), columns, notes)


def stops_table(found: Results) -> Table:
    def record(table: int, source: str, end: Estimate, same: Estimate, stops: Stops) -> dict:
        return {
            **{"table": f"Table {table}", "source": source},
            **end.fields("end") | same.fields("same_f"),
            **{"higher": stops.higher, "lower": stops.lower},
            "early": ", ".join(stops.early) or NOTHING,
        }

    records = []
    for table, row in found.items():
        printed = Estimate(row[0].published[Measure.END])
        # Table 2 prints five digits of most of NEWUOA's values, which makes them look lower.
        if table != 2 and not math.isnan(printed.value):
            records.append(record(table, "published", printed, Estimate(), row[0].published_stops))
        records += [
            record(table, r.reading, r.ours[Measure.END], r.same_final_f, r.stops) for r in row
        ]
    columns = [
        *(Column.text("table"), Column.text("source")),
        Column.estimate("end", "at termination", group="ratio"),
        Column.estimate("same_f", "to the same final f", group="ratio"),
        *(Column.numeric(key, group="rows where TRB ends") for key in ("higher", "lower")),
        Column.text("early", "higher, after fewer evaluations"),
    ]
    note = (
        "The second ratio counts until each solver has the final f of the one that ends higher, "
        "and is held between 1/4 and 4 on each row. A row ends higher or lower if the final values "
        "differ by more than 1e-6 |f| + 1e-9 in most repeats; that includes another local minimum. "
        "The published Table 2 has too few digits of f to tell, and Table 6 has none."
    )
    title = "Where fewer evaluations are an earlier stop at a higher f"
    return Table("early-stops", title, pd.DataFrame(records).round(4), columns, [note])
