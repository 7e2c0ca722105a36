"""The few evaluations that are spent on measuring noise."""

import math

import numpy as np

from ...kernels.linalg import Array
from ..state import Gauge, Position, Stage
from .texture import Texture, note_roughness, zoom

NUDGE = 1e-11  # in units: too short for a smooth f to notice
STEEPEST = 1e3  # times the first slopes: a larger response to the nudge is not smooth
SUMMING = 1e-13  # of f: the rounding that an exact objective may have
ZOOM = 1e4  # in nudges: where the search for roughness starts
REPEATS = 3  # two draws of the error, which earlier ones join
MATTERS = 100.0  # changes of f within this many of the last measured levels call for a new one
FELT = 3.0  # in roundings of x: the least nudge that surely moves it


def follow_noise(at: Position, gauge: Gauge, change: float = 0.0) -> Stage[None]:
    """Test for noise the first time. After that, measure random noise again when f has moved.

    `change` is the size of the changes in f that are about to be measured.
    """
    noise = gauge.noise
    if noise.random is None:
        yield from _first_test(at, gauge)
    elif noise.random and change < MATTERS * noise.measured and noise.is_stale(at.f):
        _take_mean(at, gauge, (yield np.tile(at.x, (REPEATS, 1))))


def _first_test(at: Position, gauge: Gauge) -> Stage[None]:
    """One evaluation clears an exact objective: a nudge changes it by almost nothing."""
    gauge.noise.random, nudged = False, math.nan
    if gauge.noise.given is None and gauge.noise.digits.exact:
        step = at.inward() * np.maximum(NUDGE, FELT * at.resolution())
        nudged = yield at.point(step)
        smooth = STEEPEST * float(abs(step).sum()) * gauge.first_response + SUMMING * abs(at.f)
        if abs(nudged - at.f) <= smooth:
            return
    if not (yield from is_random(at, gauge)) and not math.isnan(nudged):
        texture, size = yield from zoom(at, gauge, at.generic_step(ZOOM * NUDGE))
        if texture in (Texture.ROUGH, Texture.JUMP):
            note_roughness(gauge, at.f, texture, size)


def is_random(at: Position, gauge: Gauge) -> Stage[bool]:
    """Evaluate x again. One difference is not enough: a warm start's value may have lost digits."""
    if gauge.noise.repeats or (again := (yield at.x)) == at.f or math.isnan(again):
        return False
    if (third := (yield at.x)) == again:
        at.f = again
        return False
    gauge.noise.random = True
    _take_mean(at, gauge, np.array([at.f, again, third]))
    return True


def _take_mean(at: Position, gauge: Gauge, values: Array) -> None:
    """Their mean replaces the value at x, which was chosen for being low."""
    values = values[~np.isnan(values)]
    if values.size > 1:
        at.f = float(values.mean())
        gauge.noise.add(at.f, independent_errors(values))


def independent_errors(values: Array) -> list[float]:
    """Helmert's contrasts: one fewer than the values, each with the variance of one value."""
    k = np.arange(1, values.size)
    values = values - values[0]
    return list((np.cumsum(values)[:-1] / k - values[1:]) * np.sqrt(k / (k + 1.0)))
