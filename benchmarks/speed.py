"""Time per evaluation and per solve, beside PDFO's in the same run: `make bench`."""

import argparse
import platform
import time
import tracemalloc
import warnings
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
import pdfo
from matplotlib.figure import Figure
from scipy.optimize import Bounds
from threadpoolctl import threadpool_limits

import trbbench
from trbbench.objectives import powell
from trbbench.solver import compile_kernels

Objective = Callable[[np.ndarray], float]

# name: (objective, start for n variables, first radius)
PROBLEMS: dict[str, tuple[Objective, Callable[[int], np.ndarray], float]] = {
    "arwhead": (powell.arwhead, np.ones, 0.5),
    "chrosen": (powell.chrosen, lambda n: -np.ones(n), 0.5),
    "penalty1": (powell.penalty1, lambda n: np.arange(1.0, n + 1), 1.0),
    "rosenbrock_ext": (powell.rosenbrock_ext, lambda n: np.resize([-1.2, 1.0], n), 0.24),
}
# n: (evaluations after the first 2n + 1, repeats)
SIZES = {
    10: (1000, 5),
    20: (2000, 5),
    50: (2000, 3),
    100: (3000, 3),
    200: (2000, 1),
    1000: (400, 1),
}


class Stopwatch:
    """A Python callable that counts its calls and the time spent in them."""

    def __init__(self, objective: Objective) -> None:
        self.objective, self.calls, self.seconds = objective, 0, 0.0

    def __call__(self, x: np.ndarray) -> float:
        start = time.perf_counter()
        value = self.objective(x)
        self.calls += 1
        self.seconds += time.perf_counter() - start
        return value


def solve(solver: str, name: str, n: int, bounded: bool) -> float:
    """Microseconds of solver time, set-up included, per evaluation after the first 2n + 1."""
    objective, start, rho = PROBLEMS[name]
    x0, maxfev, fun = start(n), 2 * n + 1 + SIZES[n][0], Stopwatch(objective)
    bounds = Bounds(np.full(n, -10.0), np.maximum(10.0, x0 + 2 * rho)) if bounded else None
    began = time.perf_counter()
    if solver in ("newuoa", "bobyqa"):
        options = {"classical": True, "radius_init": rho, "radius_final": 1e-6, "maxfev": maxfev}
        pdfo.pdfo(fun, x0, method=solver, bounds=bounds, options=options)
    else:
        trbbench.minimize(fun, x0, bounds=bounds, variant=solver, rho_beg=rho, maxfev=maxfev)
    return 1e6 * (time.perf_counter() - began - fun.seconds) / max(1, fun.calls - 2 * n - 1)


def measure(name: str, n: int, bounded: bool) -> dict[str, float]:
    peers = ["bobyqa"] if bounded else ["newuoa", "bobyqa"]
    solvers = ["paper", "plus", *peers]
    times = [[solve(solver, name, n, bounded) for solver in solvers] for _ in range(SIZES[n][1])]
    medians = dict(zip(solvers, np.median(times, axis=0), strict=True))
    return medians | {"pdfo": min(medians[peer] for peer in peers)}


def peak_megabytes(n: int) -> float:
    """Of `paper` on chrosen, history included. Tracing is slow, so this run is not timed."""
    tracemalloc.start()
    solve("paper", "chrosen", n, bounded=False)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def whole_solves(repeats: int = 3) -> pd.DataFrame:
    """CPU seconds of the default call and of PDFO, objective included, on the rows with n ≤ 25."""
    rows = []
    for p in (p for p in trbbench.load_suite("all") if p.n <= 25):
        p.fun(p.x0)
        bounds = Bounds(p.lower, p.upper) if p.bounded else None
        options = {"classical": True, "radius_init": p.rho_beg, "radius_final": 1e-6}
        method, times = "bobyqa" if p.bounded else "newuoa", []
        for _ in range(repeats):
            began = time.process_time()
            trbbench.minimize(p.fun, p.x0, bounds=bounds)
            between = time.process_time()
            pdfo.pdfo(
                p.fun, p.x0, method=method, bounds=bounds, options=options | {"maxfev": p.maxfev}
            )
            times.append((between - began, time.process_time() - between))
        rows.append((p.id, p.n, *np.median(times, axis=0)))
    table = pd.DataFrame(rows, columns=["problem", "n", "plus", "pdfo"])
    return table.assign(ratio=table["plus"] / table["pdfo"])


def summarise(runs: pd.DataFrame) -> pd.DataFrame:
    table = runs.groupby("n")[["paper", "plus", "pdfo"]].median().add_suffix(" µs")
    for variant in ("paper", "plus"):
        logs = np.log(runs["pdfo"] / runs[variant]).groupby(runs["n"])
        table[f"pdfo / {variant}"] = np.exp(logs.mean())
    table["worst pdfo / paper"] = (runs["pdfo"] / runs["paper"]).groupby(runs["n"]).min()
    table["paper MB"] = [peak_megabytes(n) for n in table.index]
    return table


def plot(table: pd.DataFrame, path: Path) -> None:
    figure = Figure(figsize=(5.5, 3.8), layout="constrained")
    axes = figure.subplots()
    lines = [("pdfo", "PDFO", "#D55E00", "--s"), ("paper", "paper", "#0072B2", "-o")]
    for column, label, colour, style in [*lines, ("plus", "plus", "#009E73", "-.^")]:
        axes.loglog(table.index, table[f"{column} µs"], style, color=colour, label=label)
    ends = table.index[-3:].to_numpy()
    guide = 0.5 * table["paper µs"].loc[ends[0]] * (ends / ends[0]) ** 2
    axes.loglog(ends, guide, ":", color="grey", label="slope of n²")
    axes.set(xlabel="variables, n", ylabel="solver time per evaluation, µs (median)")
    axes.legend(frameon=False)
    figure.savefig(path, dpi=150)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", type=int, nargs="+", choices=list(SIZES), default=list(SIZES))
    parser.add_argument("--out", type=Path, default=Path("out/speed"))
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")  # PDFO warns about its classical mode
    compile_kernels()
    for objective, start, _ in PROBLEMS.values():
        objective(start(4))
    with threadpool_limits(1):
        solves = whole_solves()
        runs = pd.DataFrame(
            {"problem": name, "n": n, "bounded": bounded} | measure(name, n, bounded)
            for n in sorted(arguments.sizes)
            for name in PROBLEMS
            for bounded in (False, True)
        )
        table = summarise(runs)
    arguments.out.mkdir(parents=True, exist_ok=True)
    runs.round(1).to_csv(arguments.out / "cases.csv", index=False)
    table.round(2).to_csv(arguments.out / "summary.csv")
    solves.round(4).to_csv(arguments.out / "whole-solves.csv", index=False)
    plot(table, arguments.out / "scaling.png")
    print(runs.round(1).to_string(index=False), table.round(2).to_string(), sep="\n\n")
    means = np.exp(np.log(solves[["plus", "pdfo", "ratio"]]).mean()).round(4).to_dict()
    print(f"whole solves of {len(solves)} rows, geometric means of CPU seconds: {means}")
    if {100, 1000} <= set(table.index):
        logs = np.log10(runs[["paper", "pdfo"]]).groupby(runs["n"]).mean()
        print(
            "exponent of n from 100 to 1000:", (logs.loc[1000] - logs.loc[100]).round(2).to_dict()
        )
    print(f"{platform.machine()}, Python {platform.python_version()}, written to {arguments.out}")


if __name__ == "__main__":
    main()
