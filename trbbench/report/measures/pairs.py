"""Two solvers on the same runs, reduced to one number for each independent problem.

A cost array here is one solver's, as [target, problem, repeat]. `units` has a number for each
problem; problems that are not independent evidence share one.
"""

from __future__ import annotations

import math

import numpy as np

from trbbench.report.measures.coco import functions_of
from trbbench.report.measures.intervals import Estimate, estimate_mean
from trbbench.report.measures.outcomes import Outcomes


def independent_units(outcomes: Outcomes) -> np.ndarray:
    """A problem's levels are one unit, and so are a BBOB function's instances and dimensions."""
    functions = functions_of(outcomes)
    return np.where(functions > 0, len(outcomes.ids) + functions, outcomes.families)


def log_ratios(ours: np.ndarray, theirs: np.ndarray) -> np.ndarray:
    """NaN unless both reached the target."""
    both = np.isfinite(ours) & np.isfinite(theirs)
    return np.log(np.divide(ours, theirs, out=np.full(ours.shape, np.nan), where=both))


def means_by(units: np.ndarray, values: np.ndarray) -> np.ndarray:
    """The mean of `values[target, problem, repeat]` in each unit that has any, ignoring NaN."""
    counts = np.bincount(units, np.isfinite(values).sum(axis=(0, 2)))
    return np.bincount(units, np.nansum(values, axis=(0, 2)))[counts > 0] / counts[counts > 0]


def mean_ratio(ours: np.ndarray, theirs: np.ndarray, units: np.ndarray) -> Estimate:
    """The geometric mean, with an interval over the units, or over the repeats of a single one."""
    logs = log_ratios(ours, theirs)
    if len(set(units)) == 1:
        logs, units = logs.swapaxes(1, 2), np.arange(logs.shape[2])
    return estimate_mean(means_by(units, logs)).map(math.exp)
