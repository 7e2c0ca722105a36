"""The coordinates of a small convergence plot for each problem. The page draws them as SVG."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from trbbench.report.outcomes import Contest, Trace

WIDTH, HEIGHT = 200, 100  # the page's frame has the same size
DECADES = 10


@dataclass(frozen=True)
class Convergence:
    problem: int
    evaluations: int  # at the right edge
    paths: dict[int, str]  # SVG path data, by solver

    @classmethod
    def of(cls, contest: Contest) -> Convergence:
        """Plot the share of the possible reduction that is still to be made, on a log axis."""
        longest = max(1, *(trace.length for trace in contest.traces.values()))
        f_low = contest.f_low(contest.traces)
        paths = {
            solver: _path(trace, longest, f_low, contest.f0 - f_low)
            for solver, trace in contest.traces.items()
            if len(trace.value)
        }
        return cls(contest.problem, longest, paths)


def _path(trace: Trace, longest: int, f_low: float, reduction: float) -> str:
    """A staircase on whole coordinates, so that its size does not grow with the history's."""
    with np.errstate(over="ignore", invalid="ignore"):
        left = (trace.value - f_low) / (reduction or 1.0)
    left = np.clip(np.nan_to_num(left, nan=1.0), 10.0**-DECADES, 1.0)
    x = np.rint(trace.index * (WIDTH / longest)).astype(int)
    y = np.rint(-np.log10(left) * (HEIGHT / DECADES)).astype(int)
    last_in_column = np.append(x[1:] != x[:-1], True)
    start = f"M{x[0]} {y[0]}"
    x, y, top = x[last_in_column], y[last_in_column], y[0]
    drops = np.diff(y, prepend=top) > 0
    steps = "".join(f"H{a}V{b}" for a, b in zip(x[drops].tolist(), y[drops].tolist(), strict=True))
    return f"{start}{steps}H{round(trace.length * WIDTH / longest)}"
