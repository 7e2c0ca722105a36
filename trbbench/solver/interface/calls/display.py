"""What `disp=True` prints while a run goes on."""

import time
from datetime import timedelta

import numpy as np
from scipy.optimize import OptimizeResult

from ..remembering.ledger import Ledger

INTERVAL = 1.0  # seconds of silence after which the next evaluation gets a line
ROW = "{:>11}  {:>17}  {:>8}  {:>8}"


class Display:
    """A line after evaluations 1 to 10, 20 to 100, 200 and so on, and whenever time has passed."""

    def __init__(self, ledger: Ledger) -> None:
        self._ledger, self._due = ledger, 0
        self._started = self._shown = time.monotonic()
        print(ROW.format("evaluations", "best f", "radius", "time"), flush=True)

    def update(self) -> None:
        ledger, now = self._ledger, time.monotonic()
        if ledger.nfev < self._due and now - self._shown < INTERVAL:
            return
        unit = 10 ** (len(str(ledger.nfev)) - 1)
        self._due, self._shown = (ledger.nfev // unit + 1) * unit, now
        best = ledger.xs[ledger.best]
        # Every method has this radius, in the user's units; n + 2 points outlast a gradient's.
        radius = abs(np.array(ledger.xs[-best.size - 2 :]) - best).max()
        elapsed = str(timedelta(seconds=round(now - self._started)))
        f = ledger.fs[ledger.best]
        print(ROW.format(ledger.nfev, f"{f:.10g}", f"{radius:.1e}", elapsed), flush=True)

    def finish(self, result: OptimizeResult) -> None:
        print(f"{result.message}\n    f = {result.fun:.10g} after {result.nfev} evaluations")
