"""What the measures of fits and of constraints share: three forms of input, and a paired score."""

import argparse
import hashlib
import inspect
import json
import math
import os
import shutil
import time
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from solving import gathered, generator

from trbbench import Problem
from trbbench.adapters.protocol import BudgetSpent
from trbbench.solver import compile_kernels

OURS = "trb-plus"
FORMS = {"exact": "exact", "units": "random units", "digits": "6 digits"}
MISSED = 8.0  # a ratio of evaluations is held between this and its inverse
CACHE = Path(__file__).resolve().parents[1] / "out/peers"
PEER_LIBRARIES = ("numpy", "scipy", "DFO-LS")
Row = dict[str, Any]


@dataclass
class Attempt:
    """One solver's run on one form of a problem: what it is shown, and what it has reached."""

    problem: Problem
    form: str
    seed: int
    held: list[float] = field(default_factory=list)  # the true f of the point that looks best
    best: np.ndarray | None = None  # that point
    least: float = math.inf  # how it looked
    outside: float = 0.0  # the seconds spent on evaluations

    @property
    def budget(self) -> int:
        return 200 * (self.problem.n + 1)

    def units(self, size: int, of: Any) -> np.ndarray:
        if self.form != "units":
            return np.ones(size)
        return 10.0 ** generator(self.problem.id, of, self.seed).uniform(-3, 3, size)

    def shown(self, values: Any) -> np.ndarray:
        if self.form != "digits":
            return np.array(values, float, ndmin=1)
        return np.array([float(f"{value:.6g}") for value in np.atleast_1d(values)])

    @contextmanager
    def evaluating(self) -> Iterator[None]:
        if len(self.held) >= self.budget:
            raise BudgetSpent
        started = time.process_time()
        yield
        self.outside += time.process_time() - started

    def record(self, x: np.ndarray, true: float, seen: float) -> None:
        if -math.inf < seen < self.least:
            self.least, self.best = seen, x
            self.held.append(true)
        else:
            self.held.append(self.held[-1] if self.held else math.inf)

    def run(
        self, solve: Callable[[], Any], unit: np.ndarray, targets: np.ndarray
    ) -> tuple[np.ndarray, Row]:
        """The answer in the problem's own units, and the run's figures."""
        x, success, started = None, False, time.process_time()
        try:
            result = solve()
            x, success, status = result.x / unit, bool(result.success), str(result.message)
        except BudgetSpent:
            status = "stopped at the budget"
        except Exception as error:  # it counts as a miss from here on, and is listed
            x, status = self.problem.x0, f"error: {error!r}"
        own = time.process_time() - started - self.outside
        reached = np.array([*self.held, -math.inf])[:, None] <= targets
        hits = [k + 1 if k < len(self.held) else math.inf for k in reached.argmax(axis=0).tolist()]
        row = {"hits": hits, "success": success, "status": status, "evaluations": len(self.held)}
        x = next(point for point in (x, self.best, self.problem.x0) if point is not None)
        return x, row | {"seconds": own / max(1, len(self.held))}


@dataclass(frozen=True)
class Measure:
    """`judge(attempt, solver)` adds `solved` and `false` to the figures of `Attempt.run`."""

    sets: Mapping[str, Callable[[], Sequence[Problem]]]
    solvers: Sequence[str]
    peer: str
    judge: Callable[[Attempt, str], Row]

    def runs(self, name: str, solver: str, form: str, seed: int, only: str = "") -> pd.DataFrame:
        """A row for each problem. The peer always meets the exact input."""
        chosen = [k for k, p in enumerate(self.sets[name]()) if only.lower() in p.id.lower()]
        if not chosen:
            raise SystemExit(f"no problem of {name} has {only!r} in its name")
        return gathered(self.paired, [(name, k, solver, form, seed) for k in chosen])

    def table(self, names: Sequence[str], solvers: Sequence[str], repeats: int) -> pd.DataFrame:
        """Only the random units differ between repeats. Peers run anew, to be timed beside ours."""
        shutil.rmtree(CACHE, ignore_errors=True)
        rows = []
        for name in names:
            for solver in solvers:
                for form, title in FORMS.items():
                    seeds = range(repeats if form == "units" else 1)
                    runs = pd.concat([self.runs(name, solver, form, seed) for seed in seeds])
                    labels = {"set": name, "solver": solver, "input": title}
                    rows.append(labels | _summary(runs, len(seeds)))
        return pd.DataFrame(rows).set_index(["set", "solver", "input"])

    def main(self, description: str | None) -> None:
        parser = argparse.ArgumentParser(description=description)
        parser.add_argument("set", nargs="?", choices=self.sets, default=next(iter(self.sets)))
        parser.add_argument("form", nargs="?", choices=[*FORMS, "all"], default="exact")
        parser.add_argument("--solver", choices=self.solvers, default=OURS)
        parser.add_argument("--only", default="", help="the problems with this in their name")
        parser.add_argument("--seed", type=int, default=0, help="of the random units")
        parser.add_argument("--quiet", action="store_true", help="no line for each problem")
        given = parser.parse_args()
        if given.solver == OURS:
            compile_kernels()
        for form in FORMS if given.form == "all" else [given.form]:
            runs = self.runs(given.set, given.solver, form, given.seed, given.only)
            if not given.quiet:
                print(*map(_line, runs.to_dict("records")), sep="\n")
            figures = ", ".join(f"{k} {v:.3g}" for k, v in _summary(runs, 1).items())
            print(f"{given.solver} on {given.set}, {FORMS[form]}: {figures}", flush=True)

    def paired(self, name: str, k: int, solver: str, form: str, seed: int) -> list[Row]:
        problem = self.sets[name]()[k]
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("ignore")
            row = self._judged(Attempt(problem, form, seed), solver)
            peer = self._judged(Attempt(problem, "exact", 0), self.peer)
            ratios = np.clip(np.divide(row["hits"], peer["hits"]), 1 / MISSED, MISSED)
        row |= {"peer's hits": peer["hits"], "peer's seconds": peer["seconds"]}
        return [row | {"problem": problem.id, "n": problem.n, "logs": np.log(ratios[ratios > 0])}]

    def _judged(self, attempt: Attempt, solver: str) -> Row:
        """Other solvers' runs are kept until the problem, the measure or their library changes."""
        if solver == OURS:
            return self.judge(attempt, solver)
        p = attempt.problem
        key = [solver, attempt.form, attempt.seed, p.id, p.f_star, p.fun(p.x0)]
        key += [np.concatenate([p.x0, p.lower, p.upper]).tolist(), *map(version, PEER_LIBRARIES)]
        key += [Path(file).read_bytes() for file in (__file__, inspect.getfile(self.judge))]
        path = CACHE / f"{hashlib.sha256(repr(key).encode()).hexdigest()[:20]}.json"
        if not path.exists():
            CACHE.mkdir(parents=True, exist_ok=True)
            draft = path.with_suffix(f".{os.getpid()}")
            draft.write_text(json.dumps(self.judge(attempt, solver)))
            draft.replace(path)
        return json.loads(path.read_text())


def _score(logs: np.ndarray) -> float:
    return math.exp(logs.mean()) if logs.size else math.nan


def _summary(runs: pd.DataFrame, repeats: int) -> Row:
    """The counts are means over the repeats, and the times are medians over the problems."""
    return {
        "score": _score(np.concatenate(runs.logs.tolist())),
        "solved": runs.solved.sum() / repeats,
        "of": len(runs) // repeats,
        "false successes": runs["false"].sum() / repeats,
        "errors": runs.status.str.startswith("error").sum() / repeats,
        "own ms per evaluation": 1e3 * runs.seconds.median(),
        "the peer's": 1e3 * runs["peer's seconds"].median(),
    }


def _line(run: Row) -> str:
    ours, theirs = (" ".join(f"{k:4.0f}" for k in run[key]) for key in ("hits", "peer's hits"))
    verdict = "solved" if run["solved"] else "FALSE" if run["false"] else "UNSOLVED"
    name = run["problem"].split("/")[-1]
    return (
        f"{name:24} n={run['n']:<2} {_score(run['logs']):5.2f}  hits {ours}"
        f"  peer {theirs}  {verdict:8} after {run['evaluations']:4}  {run['status'][:60]}"
    )
