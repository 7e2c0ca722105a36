"""The few evaluations that are spent on measuring noise."""

import math

import numpy as np

from ..kernels.linalg import Array
from .state import Stage, State
from .texture import Texture, generic_step, note_roughness, zoom

NUDGE = 1e-11  # in units: too short for a smooth f to notice
REPEATS = 3
MATTERS = 100.0  # changes of f within this many of the last measured levels call for a new one


def follow_noise(s: State, change: float = 0.0) -> Stage[None]:
    """Test for noise the first time. After that, measure random noise again when f has moved.

    `change` is the size of the changes in f that are about to be measured.
    """
    noise = s.noise
    if noise.random is None:
        yield from _first_test(s)
    elif noise.random and change < MATTERS * noise.measured and noise.is_stale(s.f):
        yield from _repeat(s)


def _first_test(s: State) -> Stage[None]:
    """One evaluation clears an exact objective: a nudge changes it by almost nothing."""
    s.noise.random, nudged = False, math.nan
    if s.noise.given is None and s.noise.digits.exact:
        step = s.inward() * np.maximum(NUDGE, 3.0 * s.resolution())
        nudged = yield s.point(step)
        smooth = 1e3 * float(abs(step).sum()) * s.first_response + 1e-13 * abs(s.f)
        if abs(nudged - s.f) <= smooth:
            return
    if not (yield from is_random(s)) and not math.isnan(nudged):
        texture, size = yield from zoom(s, generic_step(s, 1e4 * NUDGE))
        if texture in (Texture.ROUGH, Texture.JUMP):
            note_roughness(s, size)


def is_random(s: State) -> Stage[bool]:
    """Evaluate x again. One difference is not enough: a warm start's value may have lost digits."""
    if s.noise.repeats or (again := (yield s.x)) == s.f or math.isnan(again):
        return False
    if (third := (yield s.x)) == again:
        s.f = again
        return False
    s.noise.random = True
    _take_mean(s, np.array([s.f, again, third]))
    return True


def _repeat(s: State) -> Stage[None]:
    _take_mean(s, (yield np.tile(s.x, (REPEATS, 1))))


def _take_mean(s: State, values: Array) -> None:
    """Their mean replaces the value at x, which was chosen for being low."""
    values = values[~np.isnan(values)]
    if values.size > 1:
        s.f = float(values.mean())
        s.noise.add(s.f, independent_errors(values))


def independent_errors(values: Array) -> list[float]:
    """Helmert's contrasts: one fewer than the values, each with the variance of one value."""
    k = np.arange(1, values.size)
    values = values - values[0]
    return list((np.cumsum(values)[:-1] / k - values[1:]) * np.sqrt(k / (k + 1.0)))
