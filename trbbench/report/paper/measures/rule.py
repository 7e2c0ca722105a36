"""The one rule by which an interval reproduces a published figure, or does not."""

from __future__ import annotations

import math
from enum import StrEnum

import numpy as np

from trbbench.report.measures.intervals import Estimate, estimate_sum
from trbbench.report.paper.measures.claims import Claim, Unit

WIDEST = 0.25  # an interval over half of the figure's scale would accept too much
CLEARANCE = 1 / 3  # this much more of a 95% interval's half-width makes it about 99%


class Verdict(StrEnum):
    REPRODUCED = "reproduced"
    NOT_REPRODUCED = "not reproduced"
    UNDECIDED = "undecided"


def decide(published: float, ours: Estimate, scale: float, step: float) -> tuple[Verdict, str]:
    """Judge a published figure by our interval for one run, and give the reason.

    `scale` is the size that a width is compared with, and `step` the figure's least change.
    """
    if math.isnan(ours.low):
        return Verdict.UNDECIDED, "one repeat"
    if ours.low <= published <= ours.high:
        if (ours.high - ours.low) / 2 >= WIDEST * scale:
            return Verdict.UNDECIDED, "interval too wide"
        return Verdict.REPRODUCED, "inside the interval"
    end = ours.low if published < ours.low else ours.high
    if abs(published - end) > max(CLEARANCE * abs(end - ours.value), step):
        return Verdict.NOT_REPRODUCED, "well outside the interval"
    return Verdict.UNDECIDED, "just outside the interval"


def weigh(claim: Claim, published: float, values: np.ndarray) -> tuple[Estimate, Verdict, str]:
    """Judge `published` by what each row adds to the figure, `values[row, repeat]`."""
    rows = len(values)
    unit = claim.unit.of_row(rows)
    ours = estimate_sum(values * unit, one_run=True)
    step, scale = (1.0, published) if claim.unit is Unit.AVERAGE else (unit, unit * rows)
    # Half a step allows for whole counts, and for the paper's rounded or cut-off percentages.
    least = 0.0 if values.dtype == bool or claim.unit is Unit.AVERAGE else -scale
    most = math.inf if claim.unit is Unit.AVERAGE else scale
    ours = ours.widened(step / 2).map(lambda end: float(np.clip(end, least, most)))
    return ours, *decide(published, ours, scale, step)
