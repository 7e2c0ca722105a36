"""What `disp=True` prints while a run goes on."""

import time
from datetime import timedelta

import numpy as np
from scipy.optimize import OptimizeResult

from ..methods.exchange import Exchange
from ..problem.setup import Setup
from ..remembering.ledger import Ledger
from .answer import choose
from .results import belief_of, progress

INTERVAL = 1.0  # seconds of silence after which the next evaluation gets a line
ROW = "{:>11}  {:>17}  {:>8}  {:>8}"
MOST_NAMED = 6  # parameters that get a column; more would not fit a line


class Display:
    """A line after evaluations 1 to 10, 20 to 100, 200 and so on, and whenever time has passed."""

    def __init__(self, setup: Setup, ledger: Ledger) -> None:
        self._setup, self._ledger, self._due = setup, ledger, 0
        self._started = self._shown = time.monotonic()
        self._more = ["violation"] * bool(setup.constraints) + [*setup.names.labels[:MOST_NAMED]]
        value = "best cost" if setup.loss else "best f"
        self._print(ROW.format("evaluations", value, "radius", "time"), self._more)

    def update(self, exchange: Exchange | None) -> None:
        setup, ledger, now = self._setup, self._ledger, time.monotonic()
        if ledger.nfev < self._due and now - self._shown < INTERVAL:
            return
        unit = 10 ** (len(str(ledger.nfev)) - 1)
        self._due, self._shown = (ledger.nfev // unit + 1) * unit, now
        best = choose(setup.space, ledger, belief_of(setup, exchange))
        # Every method has this radius, in the user's units; n + 2 points outlast a gradient's.
        radius = abs(np.array(ledger.xs[-best.x.size - 2 :]) - best.x).max()
        elapsed = str(timedelta(seconds=round(now - self._started)))
        more = [f"{progress(setup, ledger, exchange, best).maxcv:.1e}"] if setup.constraints else []
        more += [f"{value:.6g}" for value in best.x[: len(self._more) - len(more)]]
        self._print(ROW.format(ledger.nfev, f"{best.f:.10g}", f"{radius:.1e}", elapsed), more)

    def finish(self, result: OptimizeResult) -> None:
        if self._setup.loss is not None:
            print(result)
            return
        print(f"{result.message}\n    f = {result.fun:.10g} after {result.nfev} evaluations")
        values = result.x.values() if self._setup.names.as_dict else result.x
        for name, value in zip(self._setup.names.labels, values, strict=False):
            print(f"    {name} = {value:.10g}")

    def _print(self, line: str, more: list[str]) -> None:
        cells = (f"  {cell:>{max(12, len(h))}}" for cell, h in zip(more, self._more, strict=True))
        print(line + "".join(cells), flush=True)
