"""The evaluation score, on the paper's rows and on others: `make score`. See docs/plus.md."""

import argparse
import json
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from trbbench import load_suite, run_experiment
from trbbench.runner.store import read_study

HERE = Path(__file__).resolve().parent
REFERENCE = {
    row["id"]: row for row in json.loads((HERE.parent / "tests/data/reference.json").read_text())
}
TOLERANCES = np.array([1e-3, 1e-5, 1e-7])
MISSED = 4.0
INGREDIENTS = ["descent", "local-model", "growth", "higher-terms", "metric", "rescaling"]


def hits(history: np.ndarray, targets: Any) -> np.ndarray:
    """The evaluations needed to reach each target; inf if it is never reached."""
    reached = history[:, None] <= np.asarray(targets)
    return np.where(reached.any(axis=0), reached.argmax(axis=0) + 1.0, np.inf)


def log_score(history: np.ndarray, targets: Any, powell: Any) -> float:
    return float(np.log(np.minimum(MISSED, hits(history, targets) / powell)).mean())


def without(ingredient: str) -> dict[str, Any]:
    name = f"{HERE / 'ablated.py'}:solve"
    return {"name": name, "label": f"no-{ingredient}", "options": {"without": ingredient}}


def run(out: Path, **experiment: Any) -> Any:
    runs = run_experiment(out=out, **experiment)
    failed = runs[runs.status.isin(["error", "crashed", "timeout"])]
    if len(failed):
        raise SystemExit(failed[["problem", "solver", "status", "message"]].to_string())
    return read_study(out)


def against_reference(study: Any) -> pd.DataFrame:
    runs = study.runs.copy()
    rows = [REFERENCE[problem] for problem in runs.problem]
    runs["log"] = [
        log_score(
            study.history(r.problem, r.solver, r.repeat), row["targets"], row["hits"]["powell"]
        )
        if row["targets"]
        else np.nan
        for r, row in zip(runs.itertuples(), rows, strict=True)
    ]
    final = np.array([row["powell_f"] for row in rows])
    runs["good"] = runs.f <= final + 1e-5 * np.maximum(1.0, abs(final))
    runs["end"] = np.log(runs.nfev / [row["powell_nfev"] for row in rows])
    return runs


def scores(runs: pd.DataFrame, groups: Any) -> pd.DataFrame:
    """The score over all repeats, its range over them, and the score within each group."""
    by_repeat = np.exp(runs.groupby(["solver", "repeat"], sort=False).log.mean()).groupby("solver")
    table = pd.DataFrame({"score": np.exp(runs.groupby("solver", sort=False).log.mean())})
    table["least"], table["most"] = by_repeat.min(), by_repeat.max()
    return table.join(np.exp(runs.groupby(["solver", groups]).log.mean().unstack()))


def worst(runs: pd.DataFrame, solver: str) -> None:
    by_row = np.exp(runs[runs.solver == solver].groupby("problem").log.mean())
    print(
        f"{solver} loses on", by_row[by_row > 1.0].sort_values(ascending=False).round(2).to_dict()
    )


def paper_rows(out: Path, solvers: list[str], repeats: int) -> pd.DataFrame:
    runs = against_reference(run(out / "rows", suite="all", solvers=solvers, repeats=repeats))
    table = scores(runs, runs.problem.str.split("/").str[0].rename("table"))
    good = runs.groupby(["solver", "repeat"]).good.sum().groupby("solver")
    table["f as good"] = good.agg(lambda counts: " ".join(map(str, counts)))
    table["nfev at end"] = np.exp(runs.groupby("solver").end.mean())
    worst(runs, solvers[0])
    short = runs[~runs.good & (runs.repeat == 0)]
    print(short[["solver", "problem", "status", "nfev", "f"]].to_string(index=False))
    return table


def held_out(out: Path, solvers: list[str], repeats: int) -> pd.DataFrame:
    """Targets come from Powell's codes in the same run: NEWUOA where it applies, else BOBYQA.

    S2MPJ is so slow that there is only ever one repeat.
    """
    problems = load_suite(HERE / "held-out.toml")
    parts = []
    for baseline, bounded in (("newuoa", False), ("bobyqa", True)):
        suite = [problem for problem in problems if problem.bounded == bounded]
        study = run(out / "held-out", suite=suite, solvers=[*solvers, baseline])
        for base in study.runs[study.runs.solver == baseline].itertuples():
            if not base.f0 - base.f > 1e-10 * max(1.0, abs(base.f0)):
                continue  # it starts at a solution
            targets = base.f + TOLERANCES * (base.f0 - base.f)
            powell = hits(study.history(base.problem, baseline, base.repeat), targets)
            for solver in solvers:
                log = log_score(study.history(base.problem, solver, base.repeat), targets, powell)
                parts.append((base.problem, solver, base.repeat, bounded, log))
    runs = pd.DataFrame(parts, columns=["problem", "solver", "repeat", "bounded", "log"])
    print(f"{runs.problem.nunique()} of {len(problems)} problems have a score")
    worst(runs, solvers[0])
    return scores(runs, runs.bounded.map({False: "unconstrained", True: "bounded"}))


def under_noise(out: Path, solvers: list[Any], repeats: int) -> pd.DataFrame:
    """How many problems are solved to τ = 1e-3 in the true f, in each repeat."""
    noise = [{"kind": "noise", "relative": 1e-3}]
    suite = [problem for problem in load_suite("small") if REFERENCE[problem.id]["targets"]]
    study = run(out, suite=suite, solvers=solvers, repeats=repeats, variants=noise)
    runs = study.runs
    runs["solved"] = runs.f <= [REFERENCE[problem]["targets"][0] for problem in runs.problem]
    table = runs.groupby(["solver", "repeat"], sort=False).solved.sum().unstack()
    return table.add_prefix(f"of {len(suite)}, repeat ").join(runs.groupby("solver").nfev.median())


def noise(out: Path, solvers: list[str], repeats: int) -> pd.DataFrame:
    return under_noise(out / "noise", [*solvers, "bobyqa"], repeats)


def ablation(out: Path, solvers: list[str], repeats: int) -> pd.DataFrame:
    """Not stored: the store would not see that these solvers change with trbbench.solver."""
    suite = [  # a run that goes on past 4 times Powell's count cannot change the score
        replace(
            problem, maxfev=min(problem.maxfev, 4 * REFERENCE[problem.id]["hits"]["powell"][-1])
        )
        for problem in load_suite("all")
        if REFERENCE[problem.id]["targets"]
    ]
    with tempfile.TemporaryDirectory() as folder:
        print(under_noise(Path(folder), ["trb-plus", without("restarts")], repeats).to_string())
        ablated = ["trb-plus", *map(without, INGREDIENTS)]
        runs = against_reference(run(Path(folder), suite=suite, solvers=ablated, repeats=repeats))
    return scores(runs, (runs.n <= 25).map({True: "n ≤ 25", False: "n > 25"}))


PARTS = {"rows": paper_rows, "held-out": held_out, "noise": noise, "ablation": ablation}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=["rows", "held-out", "noise"])
    parser.add_argument("--solvers", default="trb-plus,lbfgsb")
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--out", type=Path, default=Path("out/score"))
    arguments = parser.parse_args()
    for part in arguments.parts:
        print(f"\n== {part} ==")
        table = PARTS[part](arguments.out, arguments.solvers.split(","), arguments.repeats)
        print(table.round(3).to_string(), flush=True)


if __name__ == "__main__":
    main()
