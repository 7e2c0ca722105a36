"""`trbbench list`, `doctor` and `init`: what there is, whether it works, and where to begin."""

import shlex
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

from trbbench import registry
from trbbench.adapters.builtin import BUILTIN, entry_points
from trbbench.cli.terminal import Terminal
from trbbench.experiment.definition import load_suites
from trbbench.experiment.keys import listed
from trbbench.experiment.lookup import find_solver
from trbbench.inputs import InputError, data_dir
from trbbench.registry import Problem

TRIAL_ACCURACY = 1e-6


def list_suites() -> None:
    Terminal().table(["suite", "description"], registry.list_suites().items())


def list_problems(suite: str) -> None:
    rows = [
        (p.id, p.n, "yes" if p.bounded else "no", _extras(p), p.rho_beg, p.maxfev, p.certainty)
        for p in load_suites(listed(suite), Path())
    ]
    Terminal().table(["problem", "n", "bounded", "has", "rho_beg", "maxfev", "set-up"], rows)


def _extras(problem: Problem) -> str:
    return ", ".join(name for name in ("residuals", "constraints") if getattr(problem, name))


def list_solvers() -> None:
    rows: list[tuple[str, ...]] = [
        (
            name,
            "yes" if adapter.takes_bounds else "no",
            adapter.constraints or "no",
            "no" if find_solver(name, Path()).missing() else "yes",
            adapter.description,
        )
        for name, adapter in BUILTIN.items()
    ]
    rows += [
        (name, "?", "?", "yes", f"entry point {p.value}") for name, p in entry_points().items()
    ]
    Terminal().table(["solver", "takes bounds", "constraints", "installed", "description"], rows)


def _residuals(x: np.ndarray) -> np.ndarray:
    return np.array([x[0] - 1, 2 * (x[1] + 2), x[0] + x[1] + 1])


def _bowl(x: np.ndarray) -> float:
    return float(np.sum(_residuals(x) ** 2))


def doctor() -> int:
    """Fails if something that is installed does not work; a missing extra is only reported."""
    from trbbench.cli.from_python import run_experiment

    terminal = Terminal()
    terminal.say("Solving a small problem with each solver. A first use compiles ours.")
    free = np.full(2, np.inf)
    trial = Problem("doctor/bowl-2", "bowl", 2, _bowl, np.zeros(2), -free, free, 0.5, 1e-6, 500)
    trial = replace(trial, residuals=_residuals)
    boxed = replace(trial, lower=np.full(2, -5.0), upper=np.full(2, 5.0))
    rows, solvers = [], []
    for name in [*BUILTIN, *entry_points()]:
        try:
            find_solver(name, Path())
            solvers.append(name)
        except InputError as error:
            rows.append((name, "broken", str(error)))
    in_a_box = [name for name in solvers if name in BUILTIN and BUILTIN[name].needs_box]
    runs = []
    for problem, names in (trial, [s for s in solvers if s not in in_a_box]), (boxed, in_a_box):
        with tempfile.TemporaryDirectory() as folder:
            ran = run_experiment(suite=problem, solvers=names, out=folder, timeout=60, quiet=True)
        runs += ran.itertuples()
    for run in runs:
        if run.status == "skipped":
            rows.append((run.solver, "missing", run.message))
        elif run.status in ("converged", "budget", "stalled") and run.f <= TRIAL_ACCURACY:
            rows.append((run.solver, "ok", f"f = {run.f:.0e} after {run.nfev} evaluations"))
        else:
            rows.append((run.solver, "broken", f"{run.status} at f = {run.f:.1e}: {run.message}"))
    for check in registry.providers.check_all():
        rows.append((check.name, "ok" if check.ok else "missing", check.detail))
    terminal.table(["solver or provider", "state", "detail"], rows)
    return int(any(state == "broken" for _, state, _ in rows))


def init(folder: Path) -> None:
    files = sorted(p for p in (data_dir("configs") / "example").iterdir() if p.is_file())
    taken = [file.name for file in files if (folder / file.name).exists()]
    if taken:
        raise InputError(f"{folder} already has {', '.join(taken)}; give `init` another folder")
    folder.mkdir(parents=True, exist_ok=True)
    terminal = Terminal()
    for file in files:
        (folder / file.name).write_bytes(file.read_bytes())
        terminal.say(f"Wrote {folder / file.name}")
    terminal.say(f"Now: trbbench run --config {shlex.quote(str(folder / 'experiment.toml'))}")
