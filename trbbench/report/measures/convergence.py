"""The coordinates of each problem's convergence plot: small for the page, and to print."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from trbbench.report.measures.contests import Contest

WIDTH, HEIGHT = 200, 100  # the page's frame has the same size
DECADES = 10
MOST_POINTS = 300  # of a printed line


class Line(NamedTuple):
    """The share of the possible reduction that a run had left, after some of its evaluations."""

    evaluations: np.ndarray
    left: np.ndarray  # infinite while it has no valid point
    at_answer: float


@dataclass(frozen=True)
class Convergence:
    problem: int
    evaluations: int  # at the right edge
    paths: dict[int, str]  # SVG path data, by solver
    lines: dict[int, Line]

    @classmethod
    def of(cls, contest: Contest) -> Convergence:
        """Plot the share of the possible reduction that is still to be made, on a log axis."""
        longest = max(1, *(trace.length for trace in contest.traces.values()))
        paths, lines = {}, {}
        for solver, trace in contest.traces.items():
            if np.isfinite(trace.curve).any():
                left = contest.left(np.append(trace.curve, trace.least))
                at = np.unique(np.rint(np.geomspace(1, trace.length, MOST_POINTS)).astype(int))
                lines[solver] = Line(at, left[at - 1], float(left[-1]))
                paths[solver] = _path(left, int(np.isfinite(trace.curve).argmax()), longest)
        return cls(contest.problem, longest, paths, lines)


def _path(left: np.ndarray, first: int, longest: int) -> str:
    """A staircase on whole coordinates, so that its size does not grow with the history's.

    `left` has a value for each evaluation, and then the answer's.
    """
    count = len(left) - 1
    x = np.rint(np.minimum(np.arange(first, count + 1) + 1, count) * (WIDTH / longest)).astype(int)
    y = -np.log10(np.clip(left[first:], 10.0**-DECADES, 1.0))
    y = np.rint(y * (HEIGHT / DECADES)).astype(int)
    last_in_column = np.append(x[1:] != x[:-1], True)
    start, top, end = f"M{x[0]} {y[0]}", y[0], x[-1]
    x, y = x[last_in_column], y[last_in_column]
    moves = np.diff(y, prepend=top) != 0
    steps = "".join(f"H{a}V{b}" for a, b in zip(x[moves].tolist(), y[moves].tolist(), strict=True))
    return f"{start}{steps}H{end}"
