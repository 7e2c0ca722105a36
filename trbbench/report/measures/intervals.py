"""Estimates with their 95% intervals."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri, stdtrit

LEVEL = 0.95
DRAWS = 2000
SAME = 1e-12  # logarithms of ratios, or shares, that differ by rounding only


@dataclass(frozen=True)
class Estimate:
    """A mean over repeats. The ends are NaN when one repeat leaves the spread unknown."""

    value: float = math.nan
    low: float = math.nan
    high: float = math.nan

    def map(self, increasing: Callable[[float], float]) -> Estimate:
        return Estimate(increasing(self.value), increasing(self.low), increasing(self.high))

    def fields(self, key: str) -> dict[str, float]:
        """As three columns of a table."""
        return {key: self.value, f"{key}_low": self.low, f"{key}_high": self.high}

    def widened(self, by: float) -> Estimate:
        return Estimate(self.value, self.low - by, self.high + by)


def estimate_sum(values: np.ndarray, *, one_run: bool) -> Estimate:
    """The sum down the rows of `values[row, repeat]`, with a 95% bootstrap interval.

    The rows' runs are independent. The rows are fixed and only their repeats are resampled: the
    question is about these problems, not others.

    With `one_run` the interval is for the sum in one further run, which is what a published
    figure is. Otherwise it is for the expected sum.
    """
    rows, repeats = values.shape
    if rows == 0:
        return Estimate()
    means = values.mean(axis=1, keepdims=True)
    total = float(means.sum())
    if repeats == 1:
        return Estimate(total)
    residuals = values - means
    variances = (residuals**2).sum(axis=1) / (repeats - 1)
    if not variances.any():
        return Estimate(total, total, total)

    # A row's resampled residual has variance σ²(K − 1)/K. The error of the mean has σ²/K, and a
    # further run adds σ² to that.
    share = 1 / repeats + one_run
    picks = np.random.default_rng(0).integers(repeats, size=(rows, DRAWS))
    draws = np.take_along_axis(residuals, picks, axis=1).sum(axis=0)
    draws *= math.sqrt(share * repeats / (repeats - 1))

    # The variances are estimates too, so Student's t replaces the normal quantile, with
    # Satterthwaite's degrees of freedom: K − 1 where one row dominates the sum.
    tail = (1 + LEVEL) / 2
    weights = variances / variances.sum()
    t = stdtrit((repeats - 1) / np.sum(weights**2), tail)
    below, above = np.quantile(draws, [1 - tail, tail]) * t / ndtri(tail)
    # Resampling a few values cannot make tails, so the t interval is a floor for each side.
    floor = t * math.sqrt(share * variances.sum())
    return Estimate(total, total + float(min(below, -floor)), total + float(max(above, floor)))


def estimate_mean(values: np.ndarray) -> Estimate:
    """The mean of independent values, with Student's 95% interval if they show any spread."""
    if len(values) < 2 or np.ptp(values) <= SAME:
        return Estimate(*values[:1].tolist())
    mean, error = float(values.mean()), values.std(ddof=1) / math.sqrt(len(values))
    return Estimate(mean, mean, mean).widened(stdtrit(len(values) - 1, (1 + LEVEL) / 2) * error)


def geometric_mean(logs: np.ndarray) -> Estimate:
    """The geometric mean of ratios given as `logs[row, repeat]`; incomplete rows are left out."""
    logs = logs[np.isfinite(logs).all(axis=1)]
    return estimate_sum(logs / max(len(logs), 1), one_run=False).map(math.exp)
