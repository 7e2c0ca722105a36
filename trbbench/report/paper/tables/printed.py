"""Tables 1–6 in the paper's shape, with repeat 0 of our runs beside the published figures."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from trbbench.report.measures.outcomes import FAILED, Outcomes
from trbbench.report.paper.findings.definitions import NAMES, TITLES
from trbbench.report.paper.measures.claims import PerRow, faster, fewer, lower
from trbbench.report.paper.measures.rerun import BALL, DOUBTFUL, FIGURES, TRB, Rerun, Side
from trbbench.report.tables.grid import Column, Record, whole_numbers
from trbbench.report.tables.table import Table
from trbbench.report.text.wording import NOTHING, number

SOURCES = {"published_": "published", "": "ours"}  # the prefix of a CSV column, and its heading
_MARKS = {"budget": " (**)", "stalled": " (s)"}
_BOUNDS = {"n_lower": "lbound", "n_upper": "ubound", "n_both": "both"}


def _name(row: Record) -> str:
    name = row["problem"].partition("/")[2].rpartition("-")[0]
    return name + DOUBTFUL.get(row["certainty"], "")


_NAME = Column("problem", _name, is_text=True)


def _start(rerun: Rerun, outcomes: Outcomes) -> dict[str, np.ndarray]:
    n = np.append(outcomes.n, 0)[rerun.places]
    return {"problem": rerun.ids, "n": n, "certainty": rerun.certainty}


def _finish(
    number: int, rerun: Rerun, data: dict, columns: list[Column], notes: list[str], footer: list
) -> Table:
    """Keep the rows that the study has, and add the notes that every table needs."""
    frame = pd.DataFrame(data)[rerun.present]
    if rerun.doubtful.any():
        notes = [*notes, "† The set-up is partly assumed. ‡ The paper's result was not identified."]
    if len(frame) < len(rerun.ids):
        notes = [f"This study has {len(frame)} of the table's {len(rerun.ids)} rows.", *notes]
    title = f"Table {number}. {TITLES[number]}"
    return Table(f"table{number}", title, frame, columns, notes, footer if len(frame) else [])


def _sides(rerun: Rerun) -> list[tuple[str, str, Side]]:
    """The columns of one measure, left to right: prefix, solver, and repeat 0."""
    both = [("published_", rerun.printed), ("", {s: rerun.ours[s] for s in rerun.solvers})]
    return [(prefix, s, side[:, :1]) for prefix, sides in both for s, side in sides.items()]


def _ball_note(rerun: Rerun) -> str:
    return " Ball is TRB's code with Powell's Euclidean region." if BALL in rerun.solvers else ""


def _instead(status: str) -> str:
    """What stands in a cell whose run gave no result; empty if it gave one."""
    return status if status in FAILED else {"": "not run", "skipped": "missing"}.get(status, "")


def _wins(rerun: Rerun, prefix: str, solver: str, beats: PerRow) -> np.ndarray:
    """The rows that a solver wins. Only rows on which we ran both count, on either side."""
    sides = rerun.printed if prefix else rerun.ours
    rival = TRB if solver == rerun.baseline else rerun.baseline
    wins = beats(sides[solver][:, :1], sides[rival][:, :1])[:, 0]
    return wins & _contested(rerun) & (solver != BALL)


def _contested(rerun: Rerun) -> np.ndarray:
    ran = ~np.isnan(rerun.ours[TRB].nfev[:, 0] + rerun.ours[rerun.baseline].nfev[:, 0])
    return ran if ran.any() else rerun.present


def _win_cells(rerun: Rerun, beats: PerRow) -> list[str]:
    rivals = [rerun.ours[solver].nfev[:, 0] for solver in (TRB, rerun.baseline)]
    both_ran = not np.isnan(sum(rivals)).all()
    return [
        str(_wins(rerun, prefix, solver, beats).sum())
        if prefix or (both_ran and solver != BALL)
        else NOTHING
        for prefix, solver, _ in _sides(rerun)
    ]


def _strong(rerun: Rerun, prefix: str, solver: str, beats: PerRow) -> Callable[[Record], bool]:
    winners = set(rerun.ids[_wins(rerun, prefix, solver, beats)])
    return lambda row: row["problem"] in winners


def _average_cells(rerun: Rerun) -> list[str]:
    """Averages over the same rows in every column: those that no solver failed on."""
    counts = np.array([side.nfev[:, 0] for *_, side in _sides(rerun)])
    finite = np.isfinite(counts)
    rows = rerun.present & finite[finite.any(axis=1)].all(axis=0)
    return [number(column[rows].mean()) if rows.any() else NOTHING for column in counts]


def _count_cell(key: str, row: Record) -> str:
    status = row[f"{key}_status"]
    return _instead(status) or number(row[f"{key}_nfev"]) + _MARKS.get(status, "")


def termination_table(rerun: Rerun, outcomes: Outcomes) -> Table:
    """One of Tables 2–5."""
    data = _start(rerun, outcomes)
    counts, values = [], []
    for prefix, solver, side in _sides(rerun):
        key, source = prefix + solver, SOURCES[prefix]
        if prefix:
            data[f"{key}_nfev"], data[f"{key}_f"] = whole_numbers(side.nfev[:, 0]), side.f[:, 0]
            data[f"{key}_status"] = np.where(side.unsolved[:, 0], "budget", "converged")
        else:
            data[f"{key}_nfev"] = whole_numbers(rerun.take(outcomes.nfev, solver)[:, 0])
            data[f"{key}_f"] = rerun.take(outcomes.f, solver)[:, 0]
            data[f"{key}_status"] = rerun.status(solver)[:, 0]
        strong = _strong(rerun, prefix, solver, fewer)
        show = partial(_count_cell, key)
        counts.append(Column(NAMES[solver], show, f"evaluations, {source}", strong=strong))
        values.append(Column.numeric(f"{key}_f", NAMES[solver], ".6e", f"final f, {source}"))
    blank = [""] * len(counts)
    footer = [
        ["wins", "", *_win_cells(rerun, fewer), *_win_cells(rerun, lower)],
        ["average", "", *_average_cells(rerun), *blank],
    ]
    notes = [
        f"Ours is repeat 0.{_ball_note(rerun)} (**) The budget was "
        "reached. (s) The solver stalled. Bold marks the fewer evaluations of TRB and "
        f"{NAMES[rerun.baseline]}. A failed run loses, and its row is left out of the averages."
    ]
    columns = [_NAME, Column.numeric("n"), *counts, *values]
    return _finish(rerun.number, rerun, data, columns, notes, footer)


def _hit_cell(key: str, k: int, row: Record) -> str:
    if not pd.isna(row[f"{key}_{k}"]):
        return number(row[f"{key}_{k}"])
    return _instead(row.get(f"{key}_status", "converged")) or "never"


def table6(rerun: Rerun, outcomes: Outcomes) -> Table:
    data = _start(rerun, outcomes)
    columns, wins = [_NAME, Column.numeric("n")], ["wins", ""]
    for position, k in enumerate(FIGURES):
        beats = partial(faster, k)
        wins += _win_cells(rerun, beats)
        for prefix, solver, side in _sides(rerun):
            data[f"{prefix}{solver}_{k}"] = whole_numbers(side.figures[:, 0, position])
            label = "BQA" if solver == rerun.baseline else NAMES[solver]
            show, group = partial(_hit_cell, prefix + solver, k), f"{k}, {SOURCES[prefix]}"
            columns.append(Column(label, show, group, strong=_strong(rerun, prefix, solver, beats)))
    data |= {f"{solver}_status": rerun.status(solver)[:, 0] for solver in rerun.solvers}
    notes = [
        "k figures are reached when f − f* ≤ 10^−k (1 + |f*|). Ours is repeat 0. "
        f"BQA is BOBYQA.{_ball_note(rerun)} Bold marks the "
        "faster of TRB and BQA.",
        "Our counts are the true index of the first such evaluation. The paper's BOBYQA counts "
        "appear to be one higher. On sineali they fit the global minimum −301, not the printed f* "
        "that we use.",
    ]
    return _finish(6, rerun, data, columns, notes, [wins])


def table1(published: pd.DataFrame, rerun: Rerun, outcomes: Outcomes) -> Table:
    """The sizes of our problems beside the printed ones, which have misprints."""
    printed = published.set_index("problem").loc[rerun.ids]
    ours = outcomes.problems.set_index("problem").reindex(rerun.ids)
    data = _start(rerun, outcomes)
    sizes = {"n": "n", **_BOUNDS}
    for key, printed_key in sizes.items():
        data[key] = whole_numbers(ours[key].to_numpy(float))
        data[f"published_{key}"] = whole_numbers(printed[printed_key].fillna(0).to_numpy(float))
    data["published_f_star"] = printed["f_star"].to_numpy(float)
    found = [rerun.take(outcomes.f, solver)[:, 0] for solver in rerun.solvers]
    data["least_f"] = np.fmin.reduce(found)

    def size(prefix: str, key: str) -> Column:
        return Column(
            key.removeprefix("n_"),
            lambda row: number(row[prefix + key]),
            SOURCES[prefix],
            strong=lambda row: row[key] != row[f"published_{key}"],
        )

    columns = [
        _NAME,
        *(size("published_", key) for key in sizes),
        Column.numeric("published_f_star", "f*", ".14e", "published"),
        *(size("", key) for key in sizes),
        Column.numeric("least_f", "least f found", ".14e", "ours"),
    ]
    notes = [
        "Lower, upper and both count the variables with those bounds. Bold marks where the "
        "printed table differs from the problem. The least f is over the three solvers in repeat 0."
    ]
    return _finish(1, rerun, data, columns, notes, [])
