"""The evaluation score and the paired score, on the paper's rows and on held-out problems."""

import json
import math
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from solving import (
    Observe,
    gathered,
    generator,
    geometric,
    in_random_units,
    paired_logs,
    powell,
    solve,
)

from trbbench import Problem, load_suite, registry

HERE = Path(__file__).resolve().parent
REFERENCE = {
    row["id"]: row for row in json.loads((HERE.parent / "tests/data/reference.json").read_text())
}
TOLERANCES, PAIRED_TOLERANCES = np.array([1e-3, 1e-5, 1e-7]), np.array([1e-1, 1e-3, 1e-5])
MISSED = 4.0
DISTORTIONS = {
    "exact": ("noise", 0.0),
    "6 digits": ("digits", 1e-6),
    "noise 1e-6": ("noise", 1e-6),
    "noise 1e-3": ("noise", 1e-3),
}
# These held-out problems are NIST's fits, on which the method was tuned.
FROM_NIST = ("chwirut", "danwood", "gauss", "kirby", "mgh", "nelson", "rat4", "thurber")
GIVEN_RADIUS = "with rho_beg given"
Rows = list[dict[str, Any]]


def log_score(hits: np.ndarray, baseline: Any) -> float:
    return float(np.log(np.minimum(MISSED, hits / baseline)).mean())


def repeated(problem: Problem, k: int) -> Problem:
    """The start moved at rounding level, as the harness does under `own_defaults`."""
    return registry.repeat(replace(problem, own_defaults=True), k)


def _row(problem: Problem, solver: str, repeat: int) -> Rows:
    known, trace = REFERENCE[problem.id], solve(solver, repeated(problem, repeat))
    final, targets = known["powell_f"], known["targets"]
    row = {"solver": solver, "problem": problem.id, "repeat": repeat, "n": problem.n}
    row["log"] = log_score(trace.hits(targets), known["hits"]["powell"]) if targets else np.nan
    row["end"] = math.log(len(trace.true) / known["powell_nfev"])
    row["as low"] = trace.held[-1] <= final + 1e-5 * max(1.0, abs(final))
    return [row | {"success": trace.success}]


def _losses(runs: pd.DataFrame) -> None:
    ours = geometric(runs[runs.solver == runs.solver[0]].groupby("problem").log)
    print("Loses on", ours[ours > 1.3].sort_values(ascending=False).round(1).to_dict())


def paper_rows(solvers: list[str], repeats: int) -> pd.DataFrame:
    cases = [(p, s, k) for s in solvers for p in load_suite("all") for k in range(repeats)]
    runs = gathered(_row, cases)
    _losses(runs)
    by_solver = runs.groupby("solver", sort=False)
    table = pd.DataFrame({"score": geometric(by_solver.log)})
    tables = runs.problem.str.split("/").str[0].str.replace("table", "Table ")
    table = table.join(geometric(runs.groupby(["solver", tables]).log).unstack())
    table["evaluations at the end"] = geometric(by_solver.end)
    table["rows as low as Powell"] = by_solver["as low"].sum() / repeats
    return table


def distortion(kind: str, level: float, *seed: Any) -> Observe:
    if kind == "digits":
        return lambda x, f: float(f"{f:.{round(-math.log10(level))}g}")
    draws = generator(*seed)
    return lambda x, f: f * (1.0 + level * draws.normal())


def _paired(
    problem: Problem, final: float, solver: str, kind: str, level: float, seed: int
) -> Rows:
    """A row for each target that either reaches. The two meet different random numbers."""
    problem = replace(problem, maxfev=min(problem.maxfev, 200 * (problem.n + 1)))
    targets = final + PAIRED_TOLERANCES * (problem.fun(problem.x0) - final)
    ours, theirs = (
        solve(name, problem, distortion(kind, level, problem.id, seed, shared), targets[-1], shared)
        for name, shared in ((solver, False), (powell(problem), True))
    )
    logs = paired_logs(ours.hits(targets), theirs.hits(targets))
    return [{"log": log, "seed": seed} for log in logs]


def _paired_row(problem: Problem, solver: str, values: str, seed: int) -> Rows:
    final, problem = REFERENCE[problem.id]["powell_f"], repeated(problem, seed)
    rows = _paired(problem, final, solver, *DISTORTIONS[values], seed)
    return [row | {"values": values} for row in rows]


def inexact(solvers: list[str], repeats: int) -> pd.DataFrame:
    rows = [p for p in load_suite("all") if p.n <= 40 and REFERENCE[p.id]["targets"]]
    cases = [(p, solvers[0], v, k) for v in DISTORTIONS for p in rows for k in range(repeats)]
    runs = gathered(_paired_row, cases)
    by_seed = geometric(runs.groupby(["values", "seed"]).log).groupby("values")
    table = pd.DataFrame({"paired score": geometric(runs.groupby("values", sort=False).log)})
    return table.assign(**{"best seed": by_seed.min(), "worst seed": by_seed.max()})


def _with_loose_bounds(problem: Problem) -> Problem:
    """Each missing bound is put from 1e3 to 1e8 sizes of the start away."""
    gaps = 10.0 ** generator(problem.id, "bounds").uniform(3, 8, (2, problem.n))
    below, above = gaps * np.maximum(1.0, abs(problem.x0))
    lower = np.where(np.isfinite(problem.lower), problem.lower, problem.x0 - below)
    upper = np.where(np.isfinite(problem.upper), problem.upper, problem.x0 + above)
    return replace(problem, lower=lower, upper=upper)


def _held_out(problem: Problem, solvers: list[str]) -> Rows:
    """Powell's code meets the problem as it stands, and sets the targets for every form of it."""
    base = solve(powell(problem), problem, shared=True)
    start, final = problem.fun(problem.x0), base.held[-1]
    if not start - final > 1e-10 * max(1.0, abs(start)):
        return []  # it starts at a solution
    targets = final + TOLERANCES * (start - final)
    baseline = base.hits(targets)
    cut = replace(problem, maxfev=min(problem.maxfev, int(MISSED * baseline[-1])))
    forms = [(solver, "as they stand", cut) for solver in solvers]
    forms += [(solvers[0], "in random units", in_random_units(cut, 0))]
    forms += [(solvers[0], "with loose bounds", _with_loose_bounds(cut))]
    forms += [(solvers[0], GIVEN_RADIUS, cut)]
    rows = []
    for solver, form, posed in forms:
        options: dict[str, Any] = {"rho_beg": problem.rho_beg} if form == GIVEN_RADIUS else {}
        log = log_score(solve(solver, posed, enough=targets[-1], **options).hits(targets), baseline)
        rows.append({"solver": solver, "form": form, "log": log})
    for seed, kind in enumerate(("noise", "digits", "noise") if problem.n <= 12 else ()):
        level = 10.0 ** generator(problem.id, "level", seed).uniform(-8, -2)
        label = {"solver": solvers[0], "form": "paired, levels 1e-8 to 1e-2, n ≤ 12"}
        rows += [row | label for row in _paired(problem, final, solvers[0], kind, level, seed)]
    unseen = not problem.name.lower().startswith(FROM_NIST)
    return [row | {"problem": problem.id, "unseen": unseen} for row in rows]


def held_out(solvers: list[str], repeats: int) -> pd.DataFrame:
    """S2MPJ is so slow that there is only ever one repeat."""
    runs = gathered(_held_out, [(p, solvers) for p in load_suite(HERE / "held-out.toml")])
    _losses(runs[runs.form == "as they stand"])
    keys = ["solver", "form"]
    unseen, every = (part.groupby(keys, sort=False) for part in (runs[runs.unseen], runs))
    table = pd.DataFrame({"problems": unseen.problem.nunique(), "score": geometric(unseen.log)})
    return table.assign(**{"with the NIST fits among them": geometric(every.log)})
